"""The kernels of lexattr._reference.common, compiled. Read that first."""
