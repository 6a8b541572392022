from lexattr._reference.mix.snapshot import dump as dump
from lexattr._reference.mix.snapshot import restore as restore
