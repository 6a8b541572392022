"""The kernels of lexattr._reference.ensemble, compiled. Read that first."""
