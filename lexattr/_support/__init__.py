"""What knows nothing of compression: files, threads, cancelling, copies, limits, warnings, escapes, names, Unicode."""
