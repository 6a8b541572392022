"""Recipes 3 and 6: for words and for characters, every lane that the kernels have room for."""

from lexattr.methods._mix.design import (
    Attractors,
    Hashed,
    Histories,
    Mixer,
    Part,
    Prior,
    Recent,
    Recipe,
    Shortcut,
    Window,
)

# fmt: off
RECIPE = Recipe(
    words=Part(
        histories=Histories(
            "word1+word2 word1+word2+word3 word1 content1+class1 word2 suffix1+words8 content2+class1 words8 words4"
            " kind2+word3 class1+class2+class3 stem1 word2+word3 suffix1+ending2 content1+content2 opener+class1",
            weight=6480, gain=23, inertia=33, prior=3, table_bits=24,
        ),
        hashed=Hashed(
            "word1+cases class1+class2 class1+role1 class1+class2+class3 new1+word2 kind1 frequent1+class1 suffix1"
            " punctuation+roles content1 era frequent1+frequent2",
            weight=4280, gain=95, inertia=24, table_bits=24,
        ),
        prior=Prior(gain=40, inertia=1710),
        recent=Recent(gain=100, decay=34, weight=691),
        attractors=Attractors(
            "word1 new1 kind1 content1 suffix1 class1+class2 word1+word2 content2 stem1 frequent1",
            dimensions=24, weight=1480, node_rate=74000, attractor_rate=9260, table_bits=19,
            window=Window(words=7, weight=13300, fade=218),
        ),
        balance=True,
        mixer=Mixer(rate=100, boost=2460, halving=10900, tolerance=250, selectors="class1 roles word1 class2"),
    ),
    spelling=Part(
        histories=Histories(
            "letters3 prefix letters5 prefix+word1 letters3+era+known",
            weight=3850, gain=57, inertia=111, prior=45, table_bits=21,
        ),
        hashed=Hashed(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 letters3"
            " letter1+position letters2+ending1",
            weight=6160, gain=151, inertia=13, table_bits=22,
        ),
        prior=Prior(gain=14, inertia=150),
        recent=Recent(gain=135, decay=1, weight=158),
        mixer=Mixer(rate=82, boost=933, halving=10700, tolerance=250, selectors="known+rest_length position letter1"),
    ),
    separators=Part(
        histories=Histories(
            "word1+word2 word1+word2+word3 word1",
            weight=1000, gain=96, inertia=110, prior=10, table_bits=21,
        ),
        hashed=Hashed(
            "kind1+kind2+separator1 column+kind1 overflow+kind1+roles kind1+kind2+quotes word2+kind1 usual+kind1"
            " slack+kind1 line_opener+kind1 word1+separator1 kind2+slack class1+class2",
            weight=7500, gain=140, inertia=9, table_bits=22,
        ),
        prior=Prior(gain=135, inertia=150),
        recent=Recent(gain=225, decay=8, weight=800),
        mixer=Mixer(rate=175, boost=4880, halving=14700, tolerance=40, selectors="kind1 overflow"),
        shortcut=Shortcut("kind1+kind2+overflow", miss=300),
    ),
    case=Part(
        histories=Histories(
            "word1+word2 word1 word1+word2+word3 word1+case1",
            weight=1000, gain=37, inertia=110, prior=2, table_bits=21,
        ),
        hashed=Hashed(
            "word1+role1+kind2 class1+class2 word2+case1 kind2+length1+separator1 ending1+new1 stem1 cases+role1"
            " word1+cases word2+word3+case2 line_opener+case1 roles+quotes+separator1",
            weight=5000, gain=210, inertia=27, table_bits=22,
        ),
        prior=Prior(gain=60, inertia=100),
        recent=Recent(gain=150, decay=20, weight=800),
        mixer=Mixer(rate=1440, boost=12000, halving=2900, tolerance=40, selectors="kind2 cases length1"),
        shortcut=Shortcut("word1+kind2", miss=300),
    ),
    counts=Part(
        hashed=Hashed(
            "letters2 class1 era position known+rest_length role1+position",
            weight=5000, gain=121, inertia=68, table_bits=18,
        ),
        prior=Prior(gain=60, inertia=100),
        recent=Recent(gain=100, decay=12, weight=800),
        mixer=Mixer(rate=887, boost=8000, halving=100, tolerance=40, selectors="position"),
    ),
    classes=Part(
        hashed=Hashed(
            "class1 letters2 letters3 letter1 class1+class2 bucket word1 letters4 class2 position rest era"
            " class1+letter1 class1+letters2",
            weight=12800, gain=110, inertia=33, table_bits=21,
        ),
        prior=Prior(gain=17, inertia=507),
        recent=Recent(gain=60, decay=12, weight=800),
        mixer=Mixer(rate=300, boost=4720, halving=22000, tolerance=200, selectors="bucket"),
    ),
    characters=Part(
        histories=Histories(
            "letters3 letters4 letters6 letters16 prefix prefix+word1 letters2 letters8 letters5 letters32"
            " prefix+word2 letter1+letter3 letter2+letter3+letter4 above+letter1 line_opener+prefix prefix+punctuation",
            weight=4810, gain=89, inertia=82, prior=2, table_bits=24,
        ),
        hashed=Hashed(
            "letter1 letters2 letters3 kinds above+column punctuation+letter1 letters4 prefix letter2 phase+letter1"
            " column+letter1 kinds+letter1 prefix+word1 letter2+letter3",
            weight=5700, gain=165, inertia=20, table_bits=24,
        ),
        prior=Prior(gain=5, inertia=108),
        recent=Recent(gain=159, decay=1, weight=278),
        mixer=Mixer(rate=203, boost=1650, halving=53500, tolerance=200, selectors="kinds letter1 column"),
    ),
    most_clusters=80, rounds=6, trial_size=65536, word_allowance=104,
)
