"""Saved forms and long repeats, which phrase and mix take out of a text and put back."""

from array import array

from lexattr import _backend
from lexattr._text import encodings

from .target import LONGEST_TEXT, Target, join, nothing_refused, split
from .texts import PHRASE_TEXTS


def restore_form(data: bytes) -> None:
    """A changed payload seldom ends where it should, so this goes straight to the form that one may claim."""
    count, size, rest = split(data)
    numbers, text = iter(rest[: count % 32]), rest[count % 32 :]
    saving = encodings.code_saving(lambda _, most: next(numbers, 0) % (most + 1), encodings.Saving())
    with nothing_refused():
        if swapped := saving.escaping.swap(text, False, LONGEST_TEXT):
            assert saving.escaping.swap(swapped, True, len(text)) == text
        plain, found, _ = encodings.prepare(text, all_forms=True, folds_case=True)
        assert encodings.restore(plain, found, len(text)) == text
    # A size that is too small stops a swap in mid-text.
    encodings.restore(text, saving, size)


def form_seeds() -> list[bytes]:
    """Each text plain, with the saving that restores it, and as it was saved, with none."""

    def seed(block: bytes) -> bytes:
        def note(value: int, most: int) -> int:
            numbers.append(value)
            return value

        numbers = bytearray()
        text, saving, _ = encodings.prepare(block, all_forms=True, folds_case=True)
        encodings.code_saving(note, saving)
        return join(len(numbers), len(block), bytes(numbers) + text)

    return [*map(seed, PHRASE_TEXTS), *(join(0, len(block), block) for block in PHRASE_TEXTS)]


def restore_repeats(data: bytes) -> None:
    """The copies come from the adaptive stream, where a change spoils all that follows before they are used."""
    count, size, rest = split(data)
    numbers = [int.from_bytes(rest[4 * index : 4 * index + 4], "little") % (1 << 28) for index in range(2 * count)]
    assert len(_backend.text.repeats.restore_repeats(rest[8 * count :], array("I", numbers), size)) == size


def repeat_seeds() -> list[bytes]:
    cuts = [(len(text), *_backend.text.repeats.cut_repeats(text, 16, 3)) for text in PHRASE_TEXTS]
    return [
        join(len(copies) // 2, size, b"".join(number.to_bytes(4, "little") for number in copies) + rest)
        for size, rest, copies in cuts
    ]


TARGETS = {"forms": Target(restore_form, form_seeds), "repeats": Target(restore_repeats, repeat_seeds)}
