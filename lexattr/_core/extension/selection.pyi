from lexattr._reference.extension.selection import ALL as ALL
from lexattr._reference.extension.selection import ANY as ANY
from lexattr._reference.extension.selection import MDL as MDL
from lexattr._reference.extension.selection import SEEN as SEEN
from lexattr._reference.extension.selection import Selector as Selector
