"""The parts of `fit_syntax`: the examples that it learns from, and the network in a form that can learn."""
