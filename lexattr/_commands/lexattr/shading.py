"""Draws texts with their surprisal: in a terminal's colours, as a plain list, or as a web page."""

import html
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from lexattr._models.model import text_bytes
from lexattr._support.escapes import json_line, visible

# Bits a byte, so that one scale serves words and characters, in any script. Each step starts a darker shade.
_STEPS = (1, 2, 3, 5, 8)
_LEGEND = (f"under {_STEPS[0]}", *(f"{step}+" for step in _STEPS))
# The same colours, from xterm's 256 and for the web.
_TERMINAL_SHADES = (231, 230, 223, 216, 209, 203)
_WEB_SHADES = ("#fff", "#ffffd7", "#ffd7af", "#ffaf87", "#ff875f", "#ff5f5f")
_JOINER = "\u200d"

_PAGE_START = """<!DOCTYPE html>
<html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Surprisal under model {model}</title>
<style>
body {{ max-width: 60em; margin: 2em auto; padding: 0 1em; font: 16px/1.5 sans-serif; color: #000; background: #fff }}
h1 {{ font-size: 1.3em }}
h2 {{ margin: 1em 0 0; font-size: .75em; font-weight: normal; color: #555 }}
h2, .text {{ overflow-wrap: anywhere }}
.text {{ margin: 0; white-space: pre-wrap }}
.text span:hover {{ outline: 1px solid #000 }}
.end::before {{ content: "\\b6"; color: #666 }}
.legend span {{ padding: .1em .6em; border: 1px solid #ddd }}
{shades}
</style>
<h1>Surprisal under model {model}</h1>
<p class="legend">Bits a byte: {legend}</p>
<p>Point at a piece to see its bits. &para; is the end of a line or text.</p>
"""


class Explained(NamedTuple):
    source: str
    pieces: list[tuple[str, float]]

    @property
    def heading(self) -> str:
        return f"{visible(self.source)}: {sum(bits for _, bits in self.pieces):.1f} bits"


def listed(texts: Iterable[Explained]) -> Iterator[str]:
    for text in texts:
        rows = (f"{bits:8.2f}  {json_line(piece) if piece else 'end'}" for piece, bits in text.pieces)
        yield "\n".join([text.heading, *rows])


def coloured(texts: Iterable[Explained]) -> Iterator[str]:
    """A space stands for the end of a line or text, so that its shade shows."""
    yield "bits a byte: " + "".join(_paint(f" {name} ", shade) for shade, name in enumerate(_LEGEND))
    for text in texts:
        runs = groupby(_whole_glyphs(text.pieces), key=lambda piece: _shade(*piece))
        shaded = "".join(_paint("".join(piece or " " for piece, _ in run), shade) for shade, run in runs)
        yield f"{shaded} \x1b[2m{text.heading}\x1b[0m"


def html_page(texts: Iterable[Explained], model_id: str) -> Iterator[str]:
    yield _PAGE_START.format(
        model=model_id,
        shades="\n".join(f".s{shade} {{ background: {colour} }}" for shade, colour in enumerate(_WEB_SHADES)),
        legend=" ".join(f'<span class="s{shade}">{name}</span>' for shade, name in enumerate(_LEGEND)),
    )
    for text in texts:
        yield f'<h2>{html.escape(text.heading)}</h2>\n<p class="text" dir="auto">'
        yield from (_span(piece, bits) for piece, bits in _whole_glyphs(text.pieces))
        yield "</p>\n"
    yield "</html>\n"


def _shade(piece: str, bits: float) -> int:
    return bisect_right(_STEPS, bits / max(1, len(text_bytes(piece))))


def _whole_glyphs(pieces: list[tuple[str, float]]) -> Iterator[tuple[str, float]]:
    """Keep accents and joined emoji with what they belong to: a change of colour would split them."""
    held: list[str] = []
    owed = 0.0
    for piece, bits in pieces:
        attached = piece and (piece[0] == _JOINER or unicodedata.category(piece[0]).startswith("M"))
        if held and not (attached or (piece and held[-1].endswith(_JOINER))):
            yield "".join(held), owed
            held, owed = [], 0.0
        held.append(piece)
        owed += bits
    yield "".join(held), owed


def _paint(text: str, shade: int) -> str:
    # The colour is reset before each line ends, or it would fill the rest of the row.
    lines = text.replace("\n", " \n").split("\n")
    return "\n".join(line and f"\x1b[38;5;16;48;5;{_TERMINAL_SHADES[shade]}m{visible(line)}\x1b[0m" for line in lines)


def _span(piece: str, bits: float) -> str:
    end = '<span class="end"></span>'
    content = f"{end}\n".join(html.escape(visible(line)) for line in piece.split("\n")) if piece else end
    return f'<span class="s{_shade(piece, bits)}" title="{bits:.2f} bits">{content}</span>'
