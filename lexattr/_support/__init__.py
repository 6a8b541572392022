"""What knows nothing of compression: files, threads, cancelling, limits, warnings, escapes, names and Unicode."""
