from lexattr._reference.common.characters import BYTE_ALPHABET as BYTE_ALPHABET
from lexattr._reference.common.characters import CHARACTER_ALPHABET as CHARACTER_ALPHABET
from lexattr._reference.common.characters import to_bytes as to_bytes
from lexattr._reference.common.characters import to_symbols as to_symbols
