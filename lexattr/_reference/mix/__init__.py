"""The mix method.

One symbol is coded by `symbols`, with `arithmetic`, `tree`, `attraction` and `shortcuts`. A text goes through `tokens`,
`classes`, `features` and `words`, or else through `characters`. `numbers` codes headers, `snapshot` saves a trained
model, and `messages` packs with one, using `copies` for repeats. `plan` and `limits` are plain data, which the Python
above imports whatever the back end.
"""
