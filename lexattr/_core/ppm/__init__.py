"""The kernels of lexattr._reference.ppm, compiled. Read that first."""
