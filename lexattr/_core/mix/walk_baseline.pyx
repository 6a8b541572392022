"""The mix walk in the vector instructions that every processor of the platform has."""

include "walk.pxi"
