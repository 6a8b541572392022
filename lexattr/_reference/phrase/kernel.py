"""What the phrase method's callers use. The compiled back end has it all in one extension."""

from lexattr._reference.phrase.book import Book
from lexattr._reference.phrase.classes import find_classes
from lexattr._reference.phrase.families import code_rules
from lexattr._reference.phrase.hits import choose_hits
from lexattr._reference.phrase.lexicon import code_words
from lexattr._reference.phrase.nibbles import NibbleCoder
from lexattr._reference.phrase.packets import read_packets
from lexattr._reference.phrase.parse import Parse
from lexattr._reference.phrase.paths import PathFinder
from lexattr._reference.phrase.read_symbols import read_symbols
from lexattr._reference.phrase.rules import RuleFinder
from lexattr._reference.phrase.sequences import read_sequences, write_sequences
from lexattr._reference.phrase.tokens import Tokens
from lexattr._reference.phrase.wraps import find_width, unwrap
from lexattr._reference.phrase.write_symbols import write_symbols

__all__ = [
    "Book",
    "NibbleCoder",
    "Parse",
    "PathFinder",
    "RuleFinder",
    "Tokens",
    "choose_hits",
    "code_rules",
    "code_words",
    "find_classes",
    "find_width",
    "read_packets",
    "read_sequences",
    "read_symbols",
    "unwrap",
    "write_sequences",
    "write_symbols",
]
