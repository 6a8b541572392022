from lexattr._core.linking import chances as chances
from lexattr._core.linking import evidence as evidence
from lexattr._core.linking import lattice as lattice
from lexattr._core.linking import projective as projective
from lexattr._core.linking import scoring as scoring
from lexattr._core.linking import tree as tree
