from lexattr._core.linking import lattice as lattice
from lexattr._core.linking import projective as projective
