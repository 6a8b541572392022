from lexattr._reference.fixedpoint import LOG_BITS as LOG_BITS
from lexattr._reference.fixedpoint import log2_fixed as log2_fixed
