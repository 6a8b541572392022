"""The kernels in plain Python. They define the bitstream that `lexattr._core` must match."""
