"""What is done to a text before any method models it: undoing its `forms` and `escapes`, and cutting `repeats`."""
