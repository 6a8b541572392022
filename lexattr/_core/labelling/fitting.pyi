from lexattr._reference.labelling.fitting import BIAS_VALUE as BIAS_VALUE
from lexattr._reference.labelling.fitting import VALUE_BITS as VALUE_BITS
from lexattr._reference.labelling.fitting import Examples as Examples
