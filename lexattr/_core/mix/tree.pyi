from lexattr._reference.mix.tree import MAX_LEAVES as MAX_LEAVES
from lexattr._reference.mix.tree import Tree as Tree
