"""What is done to a text before any method models it: converting its `forms`, and cutting out its long `repeats`."""
