"""The linker: its file, and any text."""

import warnings

import lexattr
from lexattr._core.linking import scoring
from lexattr._linking import storage
from lexattr._linking.counts import FEWEST_PAIRS, PRESETS
from lexattr._linking.splitter import Splitter
from lexattr._models import modelfile
from lexattr._support.escapes import without_colour
from lexattr._support.sections import join_sections, split_sections

from .target import Target, join, load, nothing_refused, on_each_vector_path, split
from .texts import TEXTS

_TEXTS = [
    "1. Dr. Lee et al. (2011), No. 5: am 4. März.[3] It, etc. The U.S. Her zoë@example.org/\xad?\n2. Go",
    "“船已经开了。”她说。船已经走了．「もう出た。」と言った。ภาษาไทยและภาษาลาว พ.ศ. \x1b[1m",
]


def load_linker(body: bytes) -> None:
    """Whatever loads must also work."""
    linker = load(modelfile.Kind.LINKER, body)
    with nothing_refused():
        assert linker.link(TEXTS[1].decode() + " No. 5. 船已经开了")
        linker.collocations(5)


def linker_seeds() -> list[bytes]:
    texts = TEXTS[1].decode(), " ".join(_TEXTS)
    choices = {}, {"keep_sentences": True}, {"preset": "paper"}
    bodies = [lexattr.Linker.train([text] * 3, **options)._body() for text in texts for options in choices]
    return [*bodies, *map(_in_first_recipe, bodies[::2])]


def _in_first_recipe(body: bytes) -> bytes:
    """As release 1.0 saved it: with fewer options, and only the first five sections."""
    options = storage._HEADER.size
    sections = split_sections(body[options + storage._SAMPLING.size :], len(storage._Sections._fields))
    return b"\1" + body[1:options] + join_sections(*sections[:5])


def train_then_link(data: bytes) -> None:
    """A linker of any text, with little room, is merged and saved, and then draws a tree over each sentence."""
    choice, room, content = split(data)
    text = content.decode(errors="surrogateescape")
    with nothing_refused(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        linker = lexattr.Linker.train([text] * 3, preset=PRESETS[choice % 2], max_pairs=FEWEST_PAIRS + room)
        linker = load(modelfile.Kind.LINKER, linker.merge(linker)._body())
        for linkage in linker.link(text):
            assert linkage.heads.count(-1) == 1
            assert len(linkage.links) == len(linkage.words) - 1


def training_seeds() -> list[bytes]:
    texts = [(1, TEXTS[1]), (9999, " ".join(_TEXTS).encode()), (99, TEXTS[5]), (99, b"Yes")]
    return [join(choice, room, text) for choice in range(2) for room, text in texts]


def split_text(data: bytes) -> None:
    """Whatever the text teaches, its words are found in order, where their offsets say, and no letter is lost."""
    text = data.decode(errors="surrogateescape")
    with nothing_refused():
        splitter = Splitter()
        for _ in splitter.learn([text]):
            pass
        words, end = [], 0
        for batch in Splitter.from_bytes(splitter.to_bytes()).split([text]):
            ends = batch.ends.tolist()
            assert ends == sorted(set(ends) - {0})
            assert max(ends, default=0) == len(batch.words)
            for number, (start, stop) in zip(batch.words, batch.offsets(), strict=True):
                words.append(word := batch.forms[number])
                assert end <= start < stop
                assert (text[start], text[stop - 1]) == (word[0], word[-1])
                end = stop
        assert [*filter(str.isalnum, "".join(words))] == [*filter(str.isalnum, without_colour(text))]


TARGETS = {
    "load": Target(load_linker, linker_seeds),
    "train": on_each_vector_path(Target(train_then_link, training_seeds, slow=True), scoring),
    "split": Target(split_text, lambda: [text.encode() for text in _TEXTS]),
}
