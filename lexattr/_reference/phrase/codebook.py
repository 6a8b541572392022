"""What a trained model is: its symbols, and the lengths of all their codes. Shared by both back ends."""

from typing import NamedTuple

from lexattr._errors import LexattrError

STARTS_WORD, ENDS_WORD = 1, 2
LONGEST_CODE = 24
# Eight ones are no class's code in any context. They end a message.
END_BITS = 8
CONTEXT_ROOM = 255 << (LONGEST_CODE - END_BITS)
CLASS_ROOM = 1 << LONGEST_CODE
# A symbol takes a bit at least. With its implied space, a packed byte then makes 1024 bytes at most.
LONGEST_SYMBOL = 127
MOST_SYMBOLS = 1 << 19
MOST_TEXT = 1 << 23
MOST_CLASSES = 256


class Codebook(NamedTuple):
    texts: bytes  # End to end. A symbol with none is a copy.
    # A byte for each symbol.
    sizes: bytes
    edges: bytes  # A space is implied between one that ENDS_WORD and one that STARTS_WORD.
    left: bytes  # Its class.
    right: bytes  # The context that it gives the next. The first has context 0.
    lengths: bytes  # Of its code within its class.
    class_count: int
    transitions: bytes  # For each context, the length of each class's code.


class Shape(NamedTuple):
    """What a reader must know before it makes room for a codebook."""

    symbols: int
    text_size: int
    classes: int
    contexts: int

    @property
    def slot_bits(self) -> int:
        """The catalogue's tables each have 2**slot_bits slots."""
        return min((self.text_size >> 3 | 0x1FF).bit_length(), 16)


def check_shape(shape: Shape) -> None:
    limits = MOST_SYMBOLS, MOST_TEXT, MOST_CLASSES, MOST_CLASSES
    if not all(0 < count <= most for count, most in zip(shape, limits, strict=True)):
        raise LexattrError("a count in its header is out of range")


def shape_of(book: Codebook) -> Shape:
    return Shape(len(book.sizes), len(book.texts), book.class_count, len(book.transitions) // max(book.class_count, 1))


def check_codebook(book: Codebook) -> None:
    """Raise LexattrError unless every size and number is in range."""
    check_shape(shape := shape_of(book))
    columns = book.sizes, book.edges, book.left, book.right, book.lengths
    limits = LONGEST_SYMBOL, STARTS_WORD | ENDS_WORD, shape.classes - 1, shape.contexts - 1, LONGEST_CODE
    if not (
        all(len(column) == shape.symbols and max(column) <= most for column, most in zip(columns, limits, strict=True))
        and sum(book.sizes) == shape.text_size
        and len(book.transitions) == shape.contexts * shape.classes
        and max(book.transitions) <= LONGEST_CODE
    ):
        raise LexattrError("its symbols are inconsistent")
