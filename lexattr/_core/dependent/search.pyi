from lexattr._reference.dependent.search import Anchors as Anchors
from lexattr._reference.dependent.search import cut as cut
