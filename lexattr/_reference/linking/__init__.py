"""The linker's search for the best `projective` tree."""
