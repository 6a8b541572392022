from lexattr._reference.text.forms import narrow as narrow
from lexattr._reference.text.forms import swap_escapes as swap_escapes
from lexattr._reference.text.forms import swap_line_ends as swap_line_ends
from lexattr._reference.text.forms import widen as widen
