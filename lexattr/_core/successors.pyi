from lexattr._reference.successors import MAX_CONTEXT_TOTAL as MAX_CONTEXT_TOTAL
from lexattr._reference.successors import Successors as Successors
