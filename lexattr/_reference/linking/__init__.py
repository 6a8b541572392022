"""The linker's kernels.

The words of unspaced text are a path through a `lattice`. A sentence's `evidence` is read by the network of `scoring`.
Its scores give the `chances` of links, from which the best `projective` tree is taken, and `tree` adds the punctuation.
"""
