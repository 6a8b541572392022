from lexattr._reference.extension_select import ALL as ALL
from lexattr._reference.extension_select import ANY as ANY
from lexattr._reference.extension_select import MDL as MDL
from lexattr._reference.extension_select import SEEN as SEEN
from lexattr._reference.extension_select import Selector as Selector
