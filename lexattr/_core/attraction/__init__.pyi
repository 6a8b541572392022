from lexattr._core.attraction import pairs as pairs
from lexattr._core.attraction import planar as planar
from lexattr._core.attraction import successors as successors
from lexattr._core.attraction import terms as terms
from lexattr._core.attraction import wordtree as wordtree
