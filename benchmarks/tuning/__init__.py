"""The programs that found the package's tuned numbers."""
