"""The kernels of lexattr._reference.dependent, compiled. Read that first."""
