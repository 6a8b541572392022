"""The kernels of lexattr._reference.text, compiled. Read that first."""
