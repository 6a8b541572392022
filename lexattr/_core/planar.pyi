from lexattr._reference.planar import MAX_PENALTY as MAX_PENALTY
from lexattr._reference.planar import MAX_SCORE as MAX_SCORE
from lexattr._reference.planar import Resolver as Resolver
from lexattr._reference.planar import neighbours as neighbours
