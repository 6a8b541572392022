from lexattr._reference.ensemble.kernel import FEATURES as FEATURES
from lexattr._reference.ensemble.kernel import SymbolModel as SymbolModel
from lexattr._reference.ensemble.kernel import WordModel as WordModel

def use_vector_path(name: str) -> str: ...
