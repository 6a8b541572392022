from lexattr._reference.dependent.copies import SHORTEST as SHORTEST
from lexattr._reference.dependent.copies import read_copies as read_copies
from lexattr._reference.dependent.copies import restore as restore
from lexattr._reference.dependent.copies import write_copies as write_copies
