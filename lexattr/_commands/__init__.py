"""The `lxa` and `lexattr` commands."""
