"""What a method gives to frames, to `analyze` and to trained models."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

from lexattr._errors import check_integer
from lexattr._support.limits import BLOCK_SIZE

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._reference.common.columns import RowCoder


class Method:
    """The base of the frozen dataclasses that hold each method's options."""

    __slots__ = ()

    def _settle_integer(self, name: str, lowest: int, highest: int | None = None) -> None:
        """Check an option, and keep it as a plain int."""
        object.__setattr__(self, name, check_integer(name, getattr(self, name), lowest, highest))

    def _settle_bits(self, name: str, wanted: str, highest: float) -> None:
        """Check an option that need not be whole, and keep it as a plain int or float."""
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(f"{name} must be {wanted}, not {value!r}")
        value = int(value) if isinstance(value, Integral) else float(value)
        if not 0 <= value <= highest:
            raise ValueError(f"{name} must be {wanted}, not {value!r}")
        object.__setattr__(self, name, value)


Options = TypeVar("Options", bound=Method)


class BlockReport(NamedTuple):
    """One block, encoded, with the bits of each part of its payload. The parts add up to at most the payload."""

    payload: bytes
    terms: int
    bits: dict[str, float]


def finish_payload(encoder: "RangeCoder") -> bytes:
    """A perfect prediction takes no bytes, which would mean "store the block". Decoders read zeros past the end."""
    return encoder.finish() or b"\0"


class BlockCoder(ABC):
    """Codes independent blocks of 1 to MAX_BLOCK_SIZE bytes. It never changes, so threads may share it.

    `encode` may run in a finaliser at exit, when any `import` fails. Kernels taken from `_backend`, and codecs from
    `_registry`, are loaded before then by `_preload`; it must import nothing else as it runs.
    """

    def block_size(self, head: bytes) -> int:
        """Return how long a block that starts with these bytes should be: at least BLOCK_HEAD_SIZE."""
        return BLOCK_SIZE

    @abstractmethod
    def encode(self, block: bytes) -> bytes:
        """Return the payload. The frame stores the block instead unless that is shorter, and not empty."""

    @abstractmethod
    def decode(self, payload: bytes, size: int) -> bytes:
        """Return the block. For any other payload, return any bytes or raise LexattrError, in bounded time."""

    @abstractmethod
    def memory(self, size: int) -> int:
        """Return the most bytes that `decode` allocates for a block of this size, whatever the payload."""


class Predictor(BlockCoder):
    """A method's state after training. Blocks start from that state; messages only read it."""

    @abstractmethod
    def dump(self) -> bytes:
        """Return the state, the same on every platform and back end, for `Codec.restore`."""

    @abstractmethod
    def message_coder(self) -> "RowCoder":
        """Return what packs, unpacks and measures messages."""

    @abstractmethod
    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        """Return (end offset, bits) for each piece that is coded in one step. The last is the message's end."""

    @property
    @abstractmethod
    def parameters(self) -> int:
        """How many numbers were learned."""


class Codec(BlockCoder, Generic[Options]):
    """A method, with its options chosen."""

    name: ClassVar[str]
    options_type: ClassVar[type[Method]]

    def __init__(self, options: Options, level: int = 6) -> None:
        """Most methods have no levels, and ignore `level`."""
        self.options = options

    @abstractmethod
    def setting(self) -> int:
        """Return the byte that tells a decoder all it needs before it reads a payload."""

    @classmethod
    @abstractmethod
    def from_setting(cls, setting: int) -> "Codec[Options]":
        """Return a codec that decodes. Raise LexattrError for a setting that this version does not know."""

    @abstractmethod
    def analyze(self, block: bytes) -> BlockReport:
        """Encode, and say where the bits went."""

    def model_setting(self) -> int:
        """Return the setting of the models that `train` makes, and of their frames."""
        return self.setting()

    @classmethod
    def from_model_setting(cls, setting: int) -> "Codec[Options]":
        """Like `from_setting`, for a codec that restores a model."""
        return cls.from_setting(setting)

    @abstractmethod
    def train(self, samples: Iterable[bytes]) -> Predictor:
        """Read the samples once, within a memory budget."""

    @abstractmethod
    def restore(self, state: bytes) -> Predictor:
        """Undo `Predictor.dump`, on the codec made by `from_model_setting`. Raise LexattrError for bad state."""

    @abstractmethod
    def restore_memory(self, state: bytes) -> int:
        """Return the most bytes that `restore` allocates for this state, without allocating them."""
