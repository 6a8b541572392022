"""Recipes 1 and 4: few lanes, no attraction, and nothing but the masses at rare nodes."""

from lexattr.methods._mix.design import Hashed, Histories, Mixer, Part, Prior, Recent, Recipe, Shortcut

# fmt: off
RECIPE = Recipe(
    words=Part(
        histories=Histories("word1+word2 word1 words4", weight=8060, gain=23, inertia=94, prior=3, table_bits=20),
        hashed=Hashed("word1 class1+class2", weight=1900, gain=96, inertia=34, table_bits=19),
        prior=Prior(gain=134, inertia=1140),
        mixer=Mixer(rate=212, boost=9660, halving=14900, tolerance=1200, selectors="class1+role1"),
        plain_rarity=5,
    ),
    spelling=Part(
        hashed=Hashed(
            "letter1 letters2 letters3+known rest_length+letter1+known letters4",
            weight=3980, gain=175, inertia=9, table_bits=19,
        ),
        prior=Prior(gain=70, inertia=507),
        mixer=Mixer(rate=448, boost=2470, halving=3410, tolerance=1200, selectors="known+rest_length"),
        plain_rarity=6,
    ),
    separators=Part(
        hashed=Hashed(
            "suffix1 kind1+column kind1+kind2+quotes word2+kind1",
            weight=9570, gain=179, inertia=39, table_bits=16,
        ),
        prior=Prior(gain=219, inertia=150),
        recent=Recent(gain=173, decay=18, weight=800),
        mixer=Mixer(rate=1330, boost=15500, halving=9800, tolerance=40),
        shortcut=Shortcut("kind1+kind2+overflow", miss=20000),
    ),
    case=Part(
        hashed=Hashed(
            "stem1+role1 case2+class2+case1 kind2+kind3+separator1 class1+case1+last1",
            weight=7470, gain=151, inertia=6, table_bits=16,
        ),
        prior=Prior(gain=83, inertia=58),
        recent=Recent(gain=118, decay=18, weight=2700),
        mixer=Mixer(rate=2170, boost=9260, halving=860, tolerance=40),
        shortcut=Shortcut("word1+kind2", miss=20000),
    ),
    counts=Part(
        hashed=Hashed("letters2 position", weight=3330, gain=140, inertia=68, table_bits=14),
        prior=Prior(gain=60, inertia=150),
        recent=Recent(gain=100, decay=18, weight=800),
        mixer=Mixer(rate=887, boost=5330, halving=22000, tolerance=40, selectors="position"),
        plain_rarity=2,
    ),
    classes=Part(
        hashed=Hashed("class1 letters2", weight=7270, gain=110, inertia=112, table_bits=16),
        prior=Prior(gain=40, inertia=150),
        recent=Recent(gain=60, decay=12, weight=800),
        mixer=Mixer(rate=5130, boost=3150, halving=22000, tolerance=200),
        plain_rarity=3,
    ),
    characters=Part(
        histories=Histories(
            "letters3 letters4 letters8 prefix",
            weight=4460, gain=59, inertia=112, prior=1, table_bits=21,
        ),
        hashed=Hashed("letter1 letters2", weight=2530, gain=165, inertia=15, table_bits=20, most_evidence=609),
        prior=Prior(gain=8, inertia=244),
        recent=Recent(gain=135, decay=2, weight=355),
        mixer=Mixer(rate=302, boost=4720, halving=98700, tolerance=200, selectors="kinds"),
    ),
    most_clusters=16, rounds=2, trial_size=65536, word_allowance=104,
)
