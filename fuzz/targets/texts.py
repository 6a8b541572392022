"""The texts that seeds are made from."""

import json
import random
import textwrap


def prose(letters: bytes, size: int, seed: int = 0) -> bytes:
    """Words that are cut from the letters. Some are common everywhere, and others only in one passage."""
    generator, text = random.Random(seed), bytearray()

    def new_words(count: int) -> list[bytes]:
        return [bytes(generator.choices(letters, k=generator.randint(2, 9))) for _ in range(count)]

    common, rare = new_words(30), new_words(size // 60 + 8)
    while len(text) < size:
        text += b" ".join(generator.choices(common + generator.sample(rare, 6) * 9, k=30)).capitalize() + b".\n"
    return bytes(text[:size])


LETTERS = b"eeettaaooiinshrdlu"

TEXTS = [
    b"la " * 20,
    b"The miller's cat sat by the door. The miller sat by the cat, and the door stood OPEN.\r\n\r\n" * 3,
    "Ёж и кот. 猫が戸口に座った。 Zoë wrote 1984 letters; 1985 came back? ".encode() * 3 + b"\0\xff\xc3",
    "The cat sat by the door.\r\n".encode("utf-16") * 4,
    "Кот сидел у двери, а мельник сидел у кота. ".encode("cp1251") * 4,
    # Enough words, of enough frequencies, to be put in classes; and more than one kind of blank between them.
    b"".join(b"W%s%s" % (b"aeiou"[n % 5 :][: n % 3] + b"rst"[n % 7 :], b" \t  \n"[n % 4 :][:2]) for n in range(150)),
    bytes(range(40)) * 3,
]
_SAYINGS = [
    "the miller sat",
    "by the door",
    "The CAT",
    "stood open,",
    "Ёж и кот",
    "猫が",
    "in 1984.",
    "millers",
    "doorway",
]
STORY = textwrap.fill(" ".join(random.Random(0).choices(_SAYINGS, k=300)), 60)
_ESCAPED = json.dumps("Ёж и кот 🐐\nsat by \\ the \ud83d door.\n" * 4).encode()
# Forms that only the later recipes of mix undo, and a repeat with an edit.
FORM_TEXTS = [
    b"&lt;Zo&euml;&gt; &#1078;&#1080; &#x436;&#x43E; it&#039;s &amp; " * 4,
    "我是一隻貓。名字還沒有，".encode("big5") * 4,
    "Işık kapıda, İki kedi ılık. ".encode() * 3,
    STORY[:800].encode() + b"\xff" + (STORY[:650] + STORY[652:800]).encode(),
]
PHRASE_TEXTS = [
    *TEXTS,
    *FORM_TEXTS,
    "我是一只猫。名字还没有，".encode("gbk") * 4,
    # Wraps, rules, a long repeat, and the byte that marks one.
    STORY.encode() + b"\xff" + STORY[:300].encode(),
    _ESCAPED + "é\n".encode(),
    b"\\u00C9\\u00E9 \\u00e9 " * 9,
    b"\xef\xbb\xbf" + b"The cat sat.\r\n" * 5 + b"\n\r\r\n",
    "The cat sat by the door.\n".encode("utf-16-be") * 4 + b"!",
    "Zoë sat in the café. ".encode("cp1252") * 4,
    "猫が戸口に座った。粉屋は猫のそばに座った。".encode("shift_jis") * 4 + b"\x81",
    bytes(random.Random(0).choices(range(40), range(40), k=1500)),
    # Words that come back soon enough for rings, and one that is too long to be a word.
    prose(LETTERS, 3000) + (" x" + "ё" * 40).encode(),
]
# For what was loaded to work on.
SHORT_TEXT = TEXTS[1][:60] + TEXTS[2][:30]
