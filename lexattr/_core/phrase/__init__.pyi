from lexattr._core.phrase import catalogue as catalogue
from lexattr._core.phrase import kernel as kernel
from lexattr._core.phrase import messages as messages
