from lexattr._core.common import characters as characters
from lexattr._core.common import fixedpoint as fixedpoint
from lexattr._core.common import rangecoder as rangecoder
