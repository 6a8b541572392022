from lexattr._core.labelling import features as features
from lexattr._core.labelling import fitting as fitting
from lexattr._core.labelling import scoring as scoring
