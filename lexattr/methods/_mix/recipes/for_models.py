"""Recipes 129 to 131, of trained models. Words have other lanes than in a block, and the other parts have the same.

A model has read far more than a block holds, and cannot learn from the message in hand. So attraction and classes count
for more, and long contexts, which find what a text has just said, for less. `python -m benchmarks.tuning.models` tries
changes to these.
"""

from lexattr.methods._mix.design import Attractors, Hashed, Histories, Mixer, Part, Prior, Recent, Window
from lexattr.methods._mix.recipes import balanced, fast, smallest

# fmt: off
FAST = fast.RECIPE._replace(
    words=Part(
        histories=Histories(
            "word1+word2 word1 word1+word2+word3",
            weight=8060, gain=23, inertia=94, prior=3, table_bits=21,
        ),
        hashed=Hashed("word1 class1+class2", weight=1900, gain=96, inertia=34, table_bits=20),
        prior=Prior(gain=134, inertia=1140),
        mixer=Mixer(rate=212, boost=9660, halving=14900, tolerance=1200, selectors="class1+role1"),
        plain_rarity=5,
    ),
    most_clusters=40, rounds=3,
)

BALANCED = balanced.RECIPE._replace(
    words=Part(
        histories=Histories(
            "word1+word2 word1 word1+word2+word3",
            weight=5000, gain=36, inertia=62, prior=1, table_bits=22,
        ),
        hashed=Hashed("word1 class1+class2 class1+role1+quotes", weight=1720, gain=96, inertia=18, table_bits=21),
        prior=Prior(gain=27, inertia=647),
        recent=Recent(gain=43, decay=1),
        attractors=Attractors(
            "word1 word2 content1 class1+class2 word3",
            dimensions=16, weight=1360, node_rate=116000, attractor_rate=16500, table_bits=16,
        ),
        mixer=Mixer(rate=150, boost=5900, halving=11500, tolerance=600, selectors="class1 word1"),
        plain_rarity=9,
    ),
    most_clusters=80, rounds=6,
)

SMALLEST = smallest.RECIPE._replace(
    words=Part(
        histories=Histories(
            "word1+word2 word1+word2+word3 word1 content1+class1 word2+word3 words4 class1+class2+class3"
            " content1+content2",
            weight=6480, gain=23, inertia=33, prior=3, table_bits=23,
        ),
        hashed=Hashed(
            "word1 class1+class2 class1+role1+quotes class1+class2+class3 word2 frequent1+class1"
            " word1+cases class1+role1 kind1 suffix1 punctuation+roles content1 frequent1+frequent2 word1+class2",
            weight=4280, gain=95, inertia=24, table_bits=24,
        ),
        prior=Prior(gain=40, inertia=1710),
        recent=Recent(gain=43, decay=1),
        attractors=Attractors(
            "word1 new1 kind1 content1 suffix1 class1+class2 word1+word2 content2 stem1 frequent1",
            dimensions=32, weight=1480, node_rate=74000, attractor_rate=9260, table_bits=19,
            window=Window(words=7, weight=13300, fade=218),
        ),
        mixer=Mixer(rate=100, boost=2460, halving=10900, tolerance=250, selectors="class1 roles word1 class2"),
    ),
)
