from lexattr._reference.labelling.features import FAMILIES as FAMILIES
from lexattr._reference.labelling.features import PAIR as PAIR
from lexattr._reference.labelling.features import WORD as WORD
from lexattr._reference.labelling.features import census as census
