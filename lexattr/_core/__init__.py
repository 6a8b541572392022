"""The compiled kernels. Each mirrors the module of the same name in `lexattr._reference`."""
