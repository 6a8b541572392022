"""Has no Python interface: other kernels cimport it."""
