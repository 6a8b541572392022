from lexattr._reference.mix_tree import MAX_LEAVES as MAX_LEAVES
from lexattr._reference.mix_tree import Tree as Tree
