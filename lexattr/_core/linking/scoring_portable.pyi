"""`scoring` gives its names."""

NAME: str
