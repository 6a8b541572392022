"""Trained objects and their files.

`modelfile` is the container and `saved` the base of all that goes in one. Then come `model`, `extension_model` with
its `extension_lengths`, `training`, which chooses between the two, and `classifier`.
"""
