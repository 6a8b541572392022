"""What kernels share: `fixedpoint` logarithms, `characters` as symbols, and the `rangecoder`."""
