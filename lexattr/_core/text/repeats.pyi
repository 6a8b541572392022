from lexattr._reference.text.repeats import cut_repeats as cut_repeats
from lexattr._reference.text.repeats import restore_repeats as restore_repeats
