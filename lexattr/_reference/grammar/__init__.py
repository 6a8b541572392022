"""The grammar method: finding and applying `rules`."""
