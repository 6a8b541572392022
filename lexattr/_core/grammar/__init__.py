"""The kernels of lexattr._reference.grammar, compiled. Read that first."""
