"""The ppm method's `model`, which the grammar and attraction methods use too."""
