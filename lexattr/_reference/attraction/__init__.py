"""The attraction method: `terms`, their `pairs`, `planar` links, and coding them by `successors` and `wordtree`."""
