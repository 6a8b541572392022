"""The network in the vector instructions that every processor of the platform has."""

include "scoring.pxi"
