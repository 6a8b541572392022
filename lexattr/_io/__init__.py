"""What callers compress with: `oneshot`, `streams`, `file` with its two halves, `recovery` and `analysis`."""
