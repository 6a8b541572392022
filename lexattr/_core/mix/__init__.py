"""The kernels of lexattr._reference.mix, compiled. Read that first."""
