from lexattr._reference.ppm.model import MAX_ALPHABET as MAX_ALPHABET
from lexattr._reference.ppm.model import MAX_EXCESS as MAX_EXCESS
from lexattr._reference.ppm.model import MAX_EXCLUDED as MAX_EXCLUDED
from lexattr._reference.ppm.model import MAX_MEMORY as MAX_MEMORY
from lexattr._reference.ppm.model import MAX_ORDER as MAX_ORDER
from lexattr._reference.ppm.model import ContextModel as ContextModel
