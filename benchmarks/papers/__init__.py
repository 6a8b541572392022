"""The three papers' tables and figures, a module for each."""
