"""What stands for a missing value in a column of texts."""

import sys
from numbers import Real

# Whoever has one of these has imported its module.
_MARKS = (("pandas", "NA"), ("pandas", "NaT"), ("numpy.ma", "masked"))


def is_missing(item: object) -> bool:
    """Whether it is None, NaN, a mark of pandas or numpy, or a null scalar of Arrow."""
    if isinstance(item, Real):
        return item != item
    marks = (getattr(sys.modules.get(module), name, None) for module, name in _MARKS)
    return item is None or getattr(item, "is_valid", True) is False or any(item is mark for mark in marks)
