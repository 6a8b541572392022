from lexattr._reference.text.escapes import count_escapes as count_escapes
from lexattr._reference.text.escapes import swap_escapes as swap_escapes
