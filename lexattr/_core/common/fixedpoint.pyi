from lexattr._reference.common.fixedpoint import LOG_BITS as LOG_BITS
from lexattr._reference.common.fixedpoint import log2_fixed as log2_fixed
