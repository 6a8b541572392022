"""The linker's searches: of a `lattice` for the words of unspaced text, and for the best `projective` tree."""
