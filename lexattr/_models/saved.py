"""What trained objects share: they never change, and they are saved and pickled as model files."""

import copyreg
import io
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, NoReturn, TypeVar

from lexattr._models import modelfile
from lexattr._support.binary import FileName, Writable

Same = TypeVar("Same")
Restored = TypeVar("Restored", bound="Saved")


class Saved(ABC):
    """A subclass sets its attributes once, with `object.__setattr__`."""

    __slots__ = ("__weakref__",)
    _kind: ClassVar[modelfile.Kind]

    @abstractmethod
    def _body(self) -> bytes:
        """Return what `_restore` makes an equal object from."""

    def _body_parts(self) -> Iterable[bytes]:
        """For a body so large that it is better not held whole."""
        return [self._body()]

    @abstractmethod
    def _restore(self, body: bytes) -> None:
        """Fill in an object that has no attributes yet. Raise LexattrError if the body is damaged."""

    @classmethod
    @abstractmethod
    def _memory(cls, body: bytes) -> int:
        """Return the most bytes that `_restore` allocates."""

    @classmethod
    def _from_body(cls: type[Restored], body: bytes) -> Restored:
        restored = object.__new__(cls)
        restored._restore(body)
        return restored

    def save(self, path: FileName | Writable) -> None:
        """Write a file for `lexattr.load`. A path is replaced atomically; an open binary file is written to."""
        modelfile.save(path, self._kind, self._body_parts())

    def __reduce__(self) -> tuple[Any, ...]:
        # Not deflated: a pickle is usually on its way to a worker, where time counts for more than size.
        content = b"".join(modelfile.wrap_parts(self._kind, self._body_parts(), level=0))
        return copyreg.__newobj__, (type(self),), content  # type: ignore[attr-defined]

    def __setstate__(self, content: bytes) -> None:
        kind, body = modelfile.read(io.BytesIO(content))
        if kind is not self._kind:
            raise modelfile.damaged(f"it holds no {type(self).__name__}")
        self._restore(body)

    def __copy__(self: Same) -> Same:
        return self

    def __deepcopy__(self: Same, memo: object) -> Same:
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")
