"""What is inside a classifier.

`judge` states the job. `per_label` does it with a model for each label, and `shared` with one vocabulary for all, which
`learning` makes from `lessons`, and whose scores `confidence` turns into probabilities, as `calibration` has fitted.
"""
