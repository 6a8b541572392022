"""The extension method: a model's `tree`, its `selection`, and the codes of its `description` and of a `text`."""
