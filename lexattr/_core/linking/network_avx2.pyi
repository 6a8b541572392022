"""Use `network`, which chooses this build if the processor can run it."""
