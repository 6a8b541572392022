"""The kernels of lexattr._reference.extension, compiled. Read that first."""
