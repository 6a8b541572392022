from lexattr._reference.grammar.rules import MAX_SYMBOLS as MAX_SYMBOLS
from lexattr._reference.grammar.rules import Expansion as Expansion
from lexattr._reference.grammar.rules import Substitution as Substitution
from lexattr._reference.grammar.rules import most_frequent as most_frequent
