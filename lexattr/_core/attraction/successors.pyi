from lexattr._reference.attraction.successors import MAX_CONTEXT_TOTAL as MAX_CONTEXT_TOTAL
from lexattr._reference.attraction.successors import Successors as Successors
