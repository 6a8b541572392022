"""The targets of mix."""

from lexattr import _backend
from lexattr._core.ensemble import kernel as ensemble_kernel
from lexattr._core.mix import symbols as mix_symbols
from lexattr.methods._mix import word_layout
from lexattr.methods._mix.recipes import RECIPES as MIX_RECIPES

from .methods import method_targets
from .target import Target, join, on_each_vector_path, split
from .texts import TEXTS


def decode_ensemble(data: bytes) -> None:
    """Past the fields that would lead most inputs to another recipe or layout."""
    _, size, payload = split(data)
    word_layout.decode(_backend.common.rangecoder.RangeCoder(payload), size, MIX_RECIPES[7])


def ensemble_seeds() -> list[bytes]:
    def seed(text: bytes) -> bytes:
        coder = _backend.common.rangecoder.RangeCoder()
        word_layout.encode(coder, text, MIX_RECIPES[7], {}, False)
        return join(0, len(text), coder.finish())

    # The last is regular enough for guesses that skip the tree.
    return [seed(text) for text in [*TEXTS, "船夫回到港口。ミラーの船は港に。".encode() * 3, b"la di " * 400]]


_OWN = {"ensemble": Target(decode_ensemble, ensemble_seeds)}
TARGETS = {
    name: on_each_vector_path(target, mix_symbols, ensemble_kernel)
    for name, target in (method_targets("mix") | _OWN).items()
}
