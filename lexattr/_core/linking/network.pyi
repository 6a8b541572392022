from lexattr._reference.linking.network import MAX_VALUE as MAX_VALUE
from lexattr._reference.linking.network import MAX_WEIGHT as MAX_WEIGHT
from lexattr._reference.linking.network import MOST_INPUTS as MOST_INPUTS
from lexattr._reference.linking.network import Network as Network
