from lexattr._reference.mix.tree import SymbolTree as SymbolTree
