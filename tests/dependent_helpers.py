"""Texts and probes for the tests of blocks that depend on earlier ones."""

import random

from lexattr._frames import past


def noise(size, seed=0):
    return bytes(byte % 128 for byte in random.Random(seed).randbytes(size))


def varied(size, seed=0):
    """Words that compress, with no long repeat."""
    words = [bytes(random.Random(word).choices(b"etaoinshrdlu", k=2 + word % 6)) for word in range(40)]
    return b" ".join(random.Random(seed).choices([*words, "ёж".encode(), "猫".encode()], k=size))[:size]


def edited(text, spacing, seed=0):
    generator, parts, at = random.Random(seed), [], 0
    while at < len(text):
        end = at + generator.randrange(1, 2 * spacing)
        parts += [text[at:end], generator.choice([b"", b"X", b"very "])]
        at = end + generator.randrange(1, 4)
    return b"".join(parts)


def log_lines(count, seed=0):
    generator = random.Random(seed)
    events = [b"INFO served /index.html to", b"WARN slow answer for", b"INFO closed the connection of"]
    return [
        b"12:%02d:%02d %s client %d\n"
        % (*divmod(second % 3600, 60), generator.choice(events), generator.randrange(999))
        for second in range(count)
    ]


def note_decoded(monkeypatch):
    """Return a list that gets the position of each block that is decoded."""
    positions, finish = [], past.Past.finish
    monkeypatch.setattr(past.Past, "finish", lambda *given: positions.append(given[1]) or finish(*given))
    return positions
