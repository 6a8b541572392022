"""`kernel` gives its names."""

NAME: str
