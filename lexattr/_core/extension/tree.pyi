from lexattr._reference.extension.tree import END as END
from lexattr._reference.extension.tree import MAX_COUNT as MAX_COUNT
from lexattr._reference.extension.tree import MAX_ORDER as MAX_ORDER
from lexattr._reference.extension.tree import MAX_SIZE as MAX_SIZE
from lexattr._reference.extension.tree import NOVEL as NOVEL
from lexattr._reference.extension.tree import ONE as ONE
from lexattr._reference.extension.tree import TOTAL as TOTAL
from lexattr._reference.extension.tree import ContextTree as ContextTree
