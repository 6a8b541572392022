"""The kernels of lexattr._reference.phrase, compiled. Read that first."""
