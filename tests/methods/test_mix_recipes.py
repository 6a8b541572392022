"""A frame names its recipe, so a released recipe must go on writing the same bytes. A new one adds its guard here."""

import hashlib
import json
import textwrap
from functools import cache

import pytest

from lexattr import _backend
from lexattr._support.limits import MAX_BLOCK_SIZE
from lexattr.methods._mix import character_layout, parts, word_layout
from lexattr.methods._mix.design import Hashed, Histories, Mixer, Part, Prior
from lexattr.methods._mix.recipes import RECIPES

PARTS = ("words", "spelling", "separators", "case", "counts", "classes", "characters")
MORE_THAN_ANY_BLOCK = 16 * MAX_BLOCK_SIZE

# What `guard_of` gives for each recipe. Those of 1 to 3 are from release 1.0.
GUARDS = {
    1: {"words": "59a63e77e6b19e16", "characters": "22c302c75c923c35", "limits": "6e7eeb24f9c15df1"},
    2: {"words": "6360ea639f165587", "characters": "22fd1b90cc1f14d8", "limits": "bcc52700aa8c76bd"},
    3: {"words": "e231e506ba421bf8", "characters": "eb73a2e16e441315", "limits": "47cfd3a511a47e93"},
}
# These have the same models, and differ in a block's header.
GUARDS |= {number + 3: GUARDS[number] for number in (1, 2, 3)}
GUARDS[7] = GUARDS[3] | {"words": "2e7777cf5821ac0f", "plans": "55a9b670c1db6549"}


@cache
def sample():
    """Text that moves every feature. It is drawn by a hash, which no version of Python changes."""
    noise = iter(hashlib.shake_128(b"mix").digest(1 << 20))

    def skewed(bits):
        return (next(noise) << 8 | next(noise)) % (2 << next(noise) % bits)

    def word(number):
        syllables = ["a", "the", "in", "or", "st", "ed", "ра", "ло", "é", "un", "ing", "s", "m", "qu", "ly", "b"]
        return "".join(syllables[int(digit, 16)] for digit in f"{number:x}")

    forms = ["{}"] * 40 + ["{},", "{},", "{},", '"{}', '{}"', "({})", "{}-", "{} 1984", "{};", "漢{}字"]
    paragraphs, last = [], 0
    for _ in range(300):
        sentences = []
        for _ in range(2 + skewed(4)):
            words = []
            for _ in range(4 + skewed(4)):
                last = (3 * last + skewed(2)) % 700 if next(noise) % 3 else skewed(15)
                words.append(forms[next(noise) % len(forms)].format(word(last).upper() if last == 9 else word(last)))
            sentences.append(" ".join([words[0].capitalize(), *words[1:]]) + "..?!"[skewed(2)])
        indent = " " * (2 * skewed(1))
        paragraphs.append(textwrap.fill("  ".join(sentences), 70, subsequent_indent=indent, break_on_hyphens=False))
    return "\n\n".join(paragraphs).encode()


def limits_of(part):
    """Only blocks of many megabytes fill the largest tables, or are sure to land right on a threshold."""
    bits, plan = parts.table_bits(part, MORE_THAN_ANY_BLOCK), part.plan
    tables = [bits.rows, bits.logits, bits.vectors, bits.shortcuts]
    thresholds = [plan.tolerance, plan.plain_rarity, plan.shortcut_miss, plan.halving]
    return tables + thresholds + [lane.most_evidence for lane in plan.lanes]


def guard_of(recipe):
    words, characters = _backend.common.rangecoder.RangeCoder(), _backend.common.rangecoder.RangeCoder()
    word_layout.encode(words, sample(), recipe, {}, False)
    character_layout.encode(characters, sample(), True, recipe, {})
    limits = str([limits_of(getattr(recipe, name)) for name in PARTS]).encode()
    outputs = {"words": words.finish(), "characters": characters.finish(), "limits": limits}
    if recipe.ensemble:
        outputs["plans"] = json.dumps(recipe.ensemble).encode()
    return {name: hashlib.sha256(output).hexdigest()[:16] for name, output in outputs.items()}


@pytest.mark.parametrize("number", sorted({*RECIPES, *GUARDS}))
def test_recipes_never_change(number):
    guard = guard_of(RECIPES[number])
    assert number in GUARDS, f"add {number}: {guard} to GUARDS"
    assert guard == GUARDS[number]


@pytest.mark.parametrize(("field", "seen_in"), [("gain", "words"), ("table_bits", "limits")])
def test_the_guard_notices_the_smallest_change(field, seen_in):
    words = RECIPES[3].words
    histories = words.histories._replace(**{field: getattr(words.histories, field) - 1})
    guard = guard_of(RECIPES[3]._replace(words=words._replace(histories=histories)))
    assert [name for name in guard if guard[name] != GUARDS[3][name]] == [seen_in]


@pytest.mark.parametrize(
    ("part", "complaint"),
    [
        (Part(prior=Prior(gain=512, inertia=1)), "gain must be from 0 to 511, not 512"),
        (Part(mixer=Mixer(rate=20_000, boost=20_000, halving=1, tolerance=0)), r"rate \+ boost"),
        (Part(hashed=Hashed("word1 " * 32, weight=1, gain=1, inertia=1, table_bits=9)), "number of lanes"),
        (Part(hashed=Hashed("word1+word2+word3+word4", weight=1, gain=1, inertia=1, table_bits=9)), "context"),
        (Part(Histories("word1 " * 9, weight=1, gain=1, inertia=1, prior=1, table_bits=9)), "number of histories"),
    ],
)
def test_a_part_beyond_the_kernels_has_no_plan(part, complaint):
    with pytest.raises(ValueError, match=complaint):
        _ = part.plan
