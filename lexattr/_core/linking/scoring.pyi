from lexattr._reference.linking.scoring import MAX_VALUE as MAX_VALUE
from lexattr._reference.linking.scoring import MAX_WEIGHT as MAX_WEIGHT
from lexattr._reference.linking.scoring import MOST_INPUTS as MOST_INPUTS
from lexattr._reference.linking.scoring import Network as Network

def use_vector_path(name: str) -> str: ...
