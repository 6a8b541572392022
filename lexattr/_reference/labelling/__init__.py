"""The kernels of the phrase classifier: a text's `features`, `scoring` them, and `fitting` their weights."""
