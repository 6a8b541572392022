"""The `lxa` and `lexattr` commands, and what both must do differently on `windows`."""
