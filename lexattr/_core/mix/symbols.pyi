from lexattr._reference.mix.symbols import SymbolModel as SymbolModel

VECTOR_PATHS: tuple[str, ...]

def use_vector_path(name: str) -> str: ...
