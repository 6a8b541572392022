"""Other kernels cimport the rest."""

VECTOR_PATHS: tuple[str, ...]
