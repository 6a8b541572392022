"""What knows nothing of compression: files, threads, cancelling, limits, public names and Unicode tables."""
