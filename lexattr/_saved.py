"""What trained objects share: they never change, and they are saved and pickled as model files."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NoReturn, TypeVar

from lexattr import _modelfile
from lexattr._binary import FileName, Writable

Same = TypeVar("Same")


class Saved(ABC):
    """A subclass sets its attributes once, with `object.__setattr__`."""

    __slots__ = ("__weakref__",)
    _kind: ClassVar[_modelfile.Kind]

    @abstractmethod
    def _body(self) -> bytes:
        """Return what the classmethod `_from_body` makes an equal object from, in `_memory` bytes at most."""

    def save(self, path: FileName | Writable) -> None:
        """Write a file for `lexattr.load`. A path is replaced atomically; an open binary file is written to."""
        _modelfile.save(path, self._kind, self._body())

    def __reduce__(self) -> tuple[Any, ...]:
        from lexattr._load import unpickle

        # Not deflated: a pickle is usually on its way to a worker, where time counts for more than size.
        return unpickle, (_modelfile.wrap(self._kind, self._body(), level=0),)

    def __copy__(self: Same) -> Same:
        return self

    def __deepcopy__(self: Same, memo: object) -> Same:
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")
