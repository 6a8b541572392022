from lexattr._reference.labelling.scoring import MAGNITUDES as MAGNITUDES
from lexattr._reference.labelling.scoring import Scorer as Scorer
