"""What the Python above calls. The compiled kernel is one module, built once for each vector path."""

from lexattr._reference.ensemble.features import FEATURES
from lexattr._reference.ensemble.symbols import SymbolModel
from lexattr._reference.ensemble.words import WordModel

__all__ = ["FEATURES", "SymbolModel", "WordModel"]
