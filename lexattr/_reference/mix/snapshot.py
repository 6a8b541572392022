"""A symbol model's tables as bytes, rounded to 16 bits a number, with the zeros left out."""

from lexattr._errors import LexattrError
from lexattr._reference.mix.arithmetic import wrap
from lexattr._reference.mix.symbols import SymbolModel


def dump(model: SymbolModel) -> bytes:
    """Each eight numbers are a byte that marks those which are not zero, then those, little-endian."""
    numbers = [
        *model.rows,
        *model.shortcuts.table,
        *(min((entry + (1 << 19)) >> 20, 2047) << 4 | (entry & 0xFFF).bit_length() for entry in model.entries),
        *((value + (1 << 15)) >> 16 for value in model.weights + model.attraction.vectors),
        *(energy.bit_length() for energy in model.attraction.energies),
    ]
    state = bytearray(model.symbols.to_bytes(4, "little"))
    for start in range(0, len(numbers), 8):
        eight = [number & 0xFFFF for number in numbers[start : start + 8]]
        state.append(sum(1 << index for index, number in enumerate(eight) if number))
        state += b"".join(number.to_bytes(2, "little") for number in eight if number)
    return bytes(state)


def restore(model: SymbolModel, state: bytes) -> int:
    """Fill a new model that was made like the one dumped, and return how many numbers were stored."""
    tables = model.rows, model.shortcuts.table, model.entries, model.weights
    count = sum(map(len, (*tables, model.attraction.vectors, model.attraction.energies)))
    numbers: list[int] = []
    position = 4
    while len(numbers) < count and position < len(state):
        marks = state[position]
        position += 1
        for index in range(8):
            size = 2 * (marks >> index & 1)
            numbers.append(int.from_bytes(state[position : position + size], "little"))
            position += size
    if len(numbers) < count or position != len(state):
        raise LexattrError("a table has the wrong size")

    stream = iter(numbers)
    model.symbols = int.from_bytes(state[:4], "little") & 0x3FFFFFFF
    model.rows = [next(stream) for _ in model.rows]
    model.shortcuts.table = [next(stream) for _ in model.shortcuts.table]
    model.entries = [_entry(next(stream)) for _ in model.entries]
    # Lanes that have no table of their own read this one.
    model.entries[0] = 0
    model.weights = [wrap(next(stream) << 16) for _ in model.weights]
    model.attraction.vectors = [wrap(next(stream) << 16) for _ in model.attraction.vectors]
    model.attraction.energies = [_middle(min(next(stream), 30)) for _ in model.attraction.energies]
    return (len(state) - 4 - (count + 7) // 8) // 2


def _entry(number: int) -> int:
    return wrap(number >> 4 << 20) | _middle(min(number & 15, 12))


def _middle(bit_length: int) -> int:
    return 3 << bit_length >> 2
