from lexattr._core.common import characters as characters
from lexattr._core.common import checksum as checksum
from lexattr._core.common import columns as columns
from lexattr._core.common import fixedpoint as fixedpoint
from lexattr._core.common import joining as joining
from lexattr._core.common import rangecoder as rangecoder
