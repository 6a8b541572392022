"""Recipes 2 and 5: what one group of eight lanes holds for each part of a word, attraction included."""

from lexattr.methods._mix.design import Attractors, Hashed, Histories, Mixer, Part, Prior, Recent, Recipe, Shortcut

# fmt: off
RECIPE = Recipe(
    words=Part(
        histories=Histories("word1+word2 word1 words4", weight=5000, gain=36, inertia=62, prior=1, table_bits=22),
        hashed=Hashed("word1 class1+class2+case1 class1+role1+quotes", weight=1720, gain=96, inertia=18, table_bits=21),
        prior=Prior(gain=27, inertia=647),
        recent=Recent(gain=43, decay=1),
        attractors=Attractors(
            "word1 word2 content1",
            dimensions=8, weight=1360, node_rate=116000, attractor_rate=16500, table_bits=16,
        ),
        mixer=Mixer(rate=412, boost=5900, halving=11500, tolerance=600, selectors="class1"),
        plain_rarity=9,
    ),
    spelling=Part(
        histories=Histories("letters3 letters6", weight=2740, gain=50, inertia=249, prior=4, table_bits=19),
        hashed=Hashed(
            "letter1 letters2 rest_length+letters2 letters4+known",
            weight=2530, gain=127, inertia=9, table_bits=20,
        ),
        prior=Prior(gain=12, inertia=507),
        recent=Recent(gain=60, decay=2, weight=461),
        mixer=Mixer(rate=133, boost=3150, halving=16500, tolerance=600, selectors="known+rest_length"),
        plain_rarity=8,
    ),
    separators=Part(
        hashed=Hashed(
            "line_break+kind2+separator1 overflow+roles kind1+kind2+quotes word2+kind1 column+kind1"
            " word1+separator2+kind2",
            weight=7500, gain=194, inertia=15, table_bits=17,
        ),
        prior=Prior(gain=202, inertia=150),
        recent=Recent(gain=225, decay=40, weight=800),
        mixer=Mixer(rate=591, boost=10200, halving=14700, tolerance=40, selectors="ending1"),
        shortcut=Shortcut("kind1+kind2+overflow", miss=4000),
    ),
    case=Part(
        hashed=Hashed(
            "word1+role1 last1 kind2+kind3+separator1 class1+class2 word2+case1 ending1+case1",
            weight=5000, gain=210, inertia=13, table_bits=18,
        ),
        prior=Prior(gain=220, inertia=100),
        recent=Recent(gain=150, decay=18, weight=1200),
        mixer=Mixer(rate=1330, boost=7410, halving=2900, tolerance=40, selectors="kind2"),
        shortcut=Shortcut("word1+kind2", miss=4000),
    ),
    counts=Part(
        hashed=Hashed("letters2 position era", weight=5000, gain=110, inertia=68, table_bits=15),
        prior=Prior(gain=60, inertia=150),
        recent=Recent(gain=100, decay=18, weight=800),
        mixer=Mixer(rate=394, boost=6780, halving=22000, tolerance=40),
    ),
    classes=Part(
        hashed=Hashed("class1 letters2 position class1+class2", weight=9890, gain=127, inertia=75, table_bits=18),
        prior=Prior(gain=25, inertia=150),
        recent=Recent(gain=40, decay=12, weight=800),
        mixer=Mixer(rate=300, boost=10600, halving=22000, tolerance=200),
    ),
    characters=Part(
        histories=Histories(
            "letter3 letters4 letters6 letters16 prefix+letter1 prefix+word1 letters2 letters32",
            weight=5250, gain=96, inertia=112, prior=1, table_bits=23,
        ),
        hashed=Hashed(
            "letter1 prefix letters3 kinds above+column punctuation",
            weight=3800, gain=165, inertia=22, table_bits=22, most_evidence=2650,
        ),
        prior=Prior(gain=5, inertia=85),
        recent=Recent(gain=135, decay=2, weight=355),
        mixer=Mixer(rate=2280, boost=1820, halving=9800, tolerance=200, selectors="kinds letter1"),
    ),
    most_clusters=40, rounds=3, trial_size=65536, word_allowance=104,
)
