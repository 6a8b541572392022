from lexattr._reference.attraction.planar import MAX_PENALTY as MAX_PENALTY
from lexattr._reference.attraction.planar import MAX_SCORE as MAX_SCORE
from lexattr._reference.attraction.planar import Resolver as Resolver
from lexattr._reference.attraction.planar import neighbours as neighbours
