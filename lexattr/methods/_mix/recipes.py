"""What each level means. A frame names its recipe, so a released recipe never changes: a better one gets a new number.

The contexts and rates were found by greedy search and coordinate descent, on texts in several languages.
"""

from lexattr.methods._mix.design import Attraction, Rates, Recipe, part

_FAST = Recipe(
    words=part(
        Rates(5000, 96, 110, 10, 2200, 96, 27, 3071, 60, 150, 800, 100, 12, 485, 3400, 22000, 200, 6, 0),
        (21, 20, 1),
        histories="word1+word2 word1",
        hashed="word1 class1+class2 content1",
        selectors="class1",
    ),
    spelling=part(
        Rates(0, 0, 0, 0, 3800, 165, 10, 3071, 60, 150, 800, 60, 12, 300, 2100, 22000, 200, 5, 0),
        (1, 20, 1),
        hashed="letter1 letters2 letters3 rest_length+letters2 letters4 prefix",
        selectors="known+rest_length",
    ),
    separators=part(
        Rates(0, 0, 0, 0, 5000, 140, 20, 3071, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40, 64, 2500),
        (1, 18, 1),
        hashed="kind1+kind2+separator1 overflow+kind1 kind1+kind2+quotes word2+kind1",
        selectors="kind1",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(0, 0, 0, 0, 5000, 140, 20, 3071, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40, 64, 2500),
        (1, 19, 1),
        hashed="word1+role1 word1+word2 kind2+kind3+separator1 class1+class2",
        selectors="kind2",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 5000, 140, 20, 3071, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40, 64, 0),
        (1, 16, 1),
        hashed="letters2 position",
        selectors="position",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 3800, 165, 10, 3071, 60, 150, 800, 60, 12, 300, 2100, 22000, 200, 3, 0),
        (1, 18, 1),
        hashed="class1 letters2",
    ),
    characters=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 3071, 60, 150, 800, 60, 12, 300, 2100, 22000, 200, 64, 0),
        (21, 20, 1),
        histories="letters3 letters4 letters6 prefix+word1",
        hashed="letter1 letters2",
        selectors="kinds",
    ),
    most_clusters=24,
    rounds=2,
    trial_size=65536,
    word_allowance=104,
)

_BALANCED = Recipe(
    words=part(
        Rates(5000, 43, 110, 2, 2200, 96, 18, 3071, 27, 338, 800, 50, 8, 485, 5100, 14700, 200, 10, 0),
        (22, 21, 16),
        histories="word1+word2 word1 content1+class1",
        hashed="word1 class1+class2+case1 class1+role1+quotes",
        selectors="class1",
        recent=False,
        attraction=Attraction(
            "new1+punctuation+case1 word2 content1 suffix1",
            dimensions=8,
            weight=1360,
            node_rate=99000,
            attractor_rate=12900,
        ),
    ),
    spelling=part(
        Rates(2330, 64, 840, 7, 3800, 110, 7, 3071, 12, 150, 800, 60, 5, 133, 3150, 14700, 200, 64, 0),
        (19, 20, 1),
        histories="letters3 letters6",
        hashed="letter1 letters2 rest_length+letters2 letters4",
        selectors="known+rest_length position",
    ),
    separators=part(
        Rates(0, 0, 0, 0, 7500, 210, 13, 913, 202, 150, 800, 225, 12, 591, 8000, 22000, 40, 64, 1000),
        (1, 20, 1),
        hashed=(
            "kind1+kind2+separator1 overflow+kind1 kind1+kind2+quotes word2+kind1 column+kind1 word1+separator2+kind2"
        ),
        selectors="ending1",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(0, 0, 0, 0, 5000, 210, 13, 3071, 60, 100, 800, 150, 18, 1330, 8000, 14700, 40, 64, 1000),
        (1, 20, 1),
        hashed="word1+role1 word1+word2 kind2+kind3+separator1 class1+class2 word2+case1 ending1+case1",
        selectors="kind2",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 5000, 140, 68, 3071, 60, 150, 800, 100, 12, 394, 5320, 22000, 40, 64, 0),
        (1, 16, 1),
        hashed="letters2 position class1 era",
        selectors="position",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 8550, 110, 33, 3071, 37, 150, 800, 60, 12, 300, 10600, 22000, 200, 64, 0),
        (1, 20, 1),
        hashed="class1 letters2 position class1+class2",
    ),
    characters=part(
        Rates(5250, 96, 112, 1, 4850, 165, 22, 3071, 5, 67, 355, 135, 3, 2280, 2100, 9800, 200, 64, 0),
        (23, 22, 1),
        histories=(
            "letter4 letters4 letters6+letters2 letters16 prefix+letter1 prefix+word1 letters2 letter1+letters32+kinds"
        ),
        hashed="letter1 letters2 letters3 kinds above+column punctuation+letter1+line_opener",
        selectors="kinds letter1",
    ),
    most_clusters=48,
    rounds=3,
    trial_size=65536,
    word_allowance=104,
)

_SMALLEST = Recipe(
    words=part(
        Rates(7500, 96, 110, 10, 4950, 96, 27, 3071, 60, 150, 533, 100, 12, 485, 3400, 22000, 60, 64, 0),
        (24, 24, 19),
        histories=(
            "word1+word2 word1+word2+word3 content1+class1 word1 word2 frequent1+frequent2+class1 content2+class1"
            " words8 words4 word1+word3 class1+class2+class3 stem1 word2+word3 suffix1+ending2 content1+content2"
            " opener+class1"
        ),
        hashed=(
            "word1 class1+class2 class1+role1+quotes class1+class2+class3 word1+word2 word1+class2"
            " frequent1+class1 suffix1 punctuation+roles content1 era frequent1+frequent2"
        ),
        selectors="class1 roles word1 class2",
        balance=True,
        attraction=Attraction(
            "word1 word2 word3 content1 suffix1 class1+class2 word1+word2 content2 stem1 frequent1",
            dimensions=32,
            weight=2048,
            node_rate=99000,
            attractor_rate=29000,
            window=15,
            window_weight=8192,
            window_fade=218,
        ),
    ),
    spelling=part(
        Rates(3500, 96, 558, 10, 3800, 165, 10, 3071, 12, 150, 800, 60, 12, 300, 2100, 22000, 60, 64, 0),
        (22, 23, 1),
        histories=(
            "letters3 prefix letters5 prefix+class1 letters2+word1 letters4 letters2 prefix+word1 rest letters6"
            " prefix+ending1 letter1+era letters3+era"
        ),
        hashed=(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 rest letters3"
            " position prefix letters2+class1 letter1+position letters2+ending1 letters5 position+word1"
            " known+letters2 letters2+era"
        ),
        selectors="known+rest_length position letter1",
    ),
    separators=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 3071, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40, 64, 150),
        (21, 22, 1),
        histories="word1+word2 word1+word2+word3 word1",
        hashed=(
            "kind1+kind2+separator1 column+kind1 overflow+kind1 kind1+kind2+quotes word2+kind1 usual+kind1"
            " slack+kind1 line_opener+kind1 word1+separator1 overflow+slack class1+class2"
        ),
        selectors="kind1 overflow",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 3071, 60, 150, 800, 100, 27, 2000, 8000, 22000, 40, 64, 150),
        (21, 22, 1),
        histories="word1+word2 word1 word1+word2+word3 word1+case1",
        hashed=(
            "word1+role1 class1+class2 word2+case1 kind2+kind3+separator1 ending1+new1 word1 cases+role1"
            " word1+cases word2+word3+case2 line_opener+case1 roles+quotes+separator1"
        ),
        selectors="kind2 cases new1",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 5000, 140, 20, 3071, 60, 150, 800, 100, 12, 2000, 8000, 573, 40, 64, 0),
        (1, 18, 1),
        hashed=(
            "length1 letters2 class1 era position prefix letters3 word1 letter1 known+rest_length letters4"
            " role1+position class1+position rest"
        ),
        selectors="position",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 3800, 110, 15, 3071, 60, 150, 800, 60, 12, 300, 2100, 22000, 200, 64, 0),
        (1, 21, 1),
        hashed=(
            "class1 letters2 letters3 letter1 class1+class2 bucket word1 letters4 class2 position rest era"
            " class1+letter1 class1+letters2"
        ),
        selectors="bucket",
    ),
    characters=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 3071, 60, 150, 800, 60, 12, 300, 2100, 22000, 200, 64, 0),
        (24, 24, 1),
        histories=(
            "letters3 letters4 letters6 letters16 prefix prefix+word1 letters2 letters8 letters5 letters32"
            " prefix+word2 letter1+letter3 letter2+letter3+letter4 above+letter1 line_opener+prefix"
            " prefix+punctuation"
        ),
        hashed=(
            "letter1 letters2 letters3 kinds above+column punctuation+letter1 letters4 prefix letter2"
            " phase+letter1 column+letter1 kinds+letter1 prefix+word1 letter2+letter3"
        ),
        selectors="kinds letter1 column",
    ),
    most_clusters=80,
    rounds=6,
    trial_size=65536,
    word_allowance=104,
)

RECIPES = {1: _FAST, 2: _BALANCED, 3: _SMALLEST}
RECIPE_OF_LEVEL = {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2, 7: 3, 8: 3, 9: 3}
