from lexattr._reference.text.forms import narrow as narrow
from lexattr._reference.text.forms import swap_dotted_i as swap_dotted_i
from lexattr._reference.text.forms import swap_line_ends as swap_line_ends
from lexattr._reference.text.forms import widen as widen
