from lexattr._reference.grammar import MAX_SYMBOLS as MAX_SYMBOLS
from lexattr._reference.grammar import Expansion as Expansion
from lexattr._reference.grammar import Substitution as Substitution
from lexattr._reference.grammar import most_frequent as most_frequent
