"""The ensemble in the vector instructions that every processor of the platform has."""

include "kernel.pxi"
