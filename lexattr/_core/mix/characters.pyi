from lexattr._reference.mix.characters import FEATURES as FEATURES
from lexattr._reference.mix.characters import code_characters as code_characters
from lexattr._reference.mix.characters import count_symbols as count_symbols
