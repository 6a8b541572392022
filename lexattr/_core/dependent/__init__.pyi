from lexattr._core.dependent import chain as chain
from lexattr._core.dependent import copies as copies
from lexattr._core.dependent import search as search
