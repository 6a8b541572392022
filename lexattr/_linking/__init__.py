"""Finding structure in raw text: the linker, its linkages, and how they are drawn and scored."""
