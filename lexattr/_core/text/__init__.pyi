from lexattr._core.text import escapes as escapes
from lexattr._core.text import forms as forms
from lexattr._core.text import repeats as repeats
