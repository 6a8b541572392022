"""The kernels of lexattr._reference.attraction, compiled. Read that first."""
