"""The `lxa` command: `options`, then `main`, which uses `files`, `coding`, `listing` and `console`."""
