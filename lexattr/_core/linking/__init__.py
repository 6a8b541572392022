"""The kernels of lexattr._reference.linking, compiled. Read that first."""
