from lexattr._core.extension import description as description
from lexattr._core.extension import selection as selection
from lexattr._core.extension import text as text
from lexattr._core.extension import tree as tree
