from lexattr._reference.mix_snapshot import dump as dump
from lexattr._reference.mix_snapshot import restore as restore
