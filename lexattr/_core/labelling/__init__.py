"""The kernels of lexattr._reference.labelling, compiled. Read that first."""
