"""What each level means. A frame names its recipe, so a released recipe never changes: a better one gets a new number.

The contexts and rates were found by greedy search and coordinate descent, on texts in several languages.
"""

from lexattr.methods._mix.design import Attraction, Rates, Recipe, part

_FAST = Recipe(
    words=part(
        Rates(8060, 23, 94, 3, 1900, 96, 34, 3071, 134, 1140, 627, 67, 8, 212, 9660, 14900, 1200, 5, 0),
        (20, 19, 1),
        histories="word1+word2 word1 words4",
        hashed="word1 class1+class2",
        selectors="class1+role1",
        recent=False,
    ),
    spelling=part(
        Rates(0, 0, 0, 0, 3980, 175, 9, 3071, 70, 507, 461, 135, 6, 448, 2470, 3410, 1200, 6, 0),
        (1, 19, 1),
        hashed="letter1 letters2 letters3+known rest_length+letter1+known letters4",
        selectors="known+rest_length",
        recent=False,
    ),
    separators=part(
        Rates(0, 0, 0, 0, 9570, 179, 39, 3071, 219, 150, 800, 173, 18, 1330, 15500, 9800, 40, 64, 20000),
        (1, 16, 1),
        hashed="suffix1 kind1+column kind1+kind2+quotes word2+kind1",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(0, 0, 0, 0, 7470, 151, 6, 3071, 83, 58, 2700, 118, 18, 2170, 9260, 860, 40, 64, 20000),
        (1, 16, 1),
        hashed="stem1+role1 case2+class2+case1 kind2+kind3+separator1 class1+case1+last1",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 3330, 140, 68, 3071, 60, 150, 800, 100, 18, 887, 5330, 22000, 40, 2, 0),
        (1, 14, 1),
        hashed="letters2 position",
        selectors="position",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 7270, 110, 112, 3071, 40, 150, 800, 60, 12, 5130, 3150, 22000, 200, 3, 0),
        (1, 16, 1),
        hashed="class1 letters2",
    ),
    characters=part(
        Rates(4460, 59, 112, 1, 2530, 165, 15, 609, 8, 244, 355, 135, 2, 302, 4720, 98700, 200, 64, 0),
        (21, 20, 1),
        histories="letters3 letters4 letters8 prefix",
        hashed="letter1 letters2",
        selectors="kinds",
    ),
    most_clusters=16,
    rounds=2,
    trial_size=65536,
    word_allowance=104,
)

_BALANCED = Recipe(
    words=part(
        Rates(5000, 36, 62, 1, 1720, 96, 18, 3071, 27, 647, 800, 43, 1, 412, 5900, 11500, 600, 9, 0),
        (22, 21, 16),
        histories="word1+word2 word1 words4",
        hashed="word1 class1+class2+case1 class1+role1+quotes",
        selectors="class1",
        recent=False,
        attraction=Attraction(
            "word1 word2 content1",
            dimensions=8,
            weight=1360,
            node_rate=116000,
            attractor_rate=16500,
        ),
    ),
    spelling=part(
        Rates(2740, 50, 249, 4, 2530, 127, 9, 3071, 12, 507, 461, 60, 2, 133, 3150, 16500, 600, 8, 0),
        (19, 20, 1),
        histories="letters3 letters6",
        hashed="letter1 letters2 rest_length+letters2 letters4+known",
        selectors="known+rest_length",
    ),
    separators=part(
        Rates(0, 0, 0, 0, 7500, 194, 15, 3071, 202, 150, 800, 225, 40, 591, 10200, 14700, 40, 64, 4000),
        (1, 17, 1),
        hashed=(
            "line_break+kind2+separator1 overflow+roles kind1+kind2+quotes word2+kind1 column+kind1"
            " word1+separator2+kind2"
        ),
        selectors="ending1",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(0, 0, 0, 0, 5000, 210, 13, 3071, 220, 100, 1200, 150, 18, 1330, 7410, 2900, 40, 64, 4000),
        (1, 18, 1),
        hashed="word1+role1 last1 kind2+kind3+separator1 class1+class2 word2+case1 ending1+case1",
        selectors="kind2",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 5000, 110, 68, 3071, 60, 150, 800, 100, 18, 394, 6780, 22000, 40, 64, 0),
        (1, 15, 1),
        hashed="letters2 position era",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 9890, 127, 75, 3071, 25, 150, 800, 40, 12, 300, 10600, 22000, 200, 64, 0),
        (1, 18, 1),
        hashed="class1 letters2 position class1+class2",
    ),
    characters=part(
        Rates(5250, 96, 112, 1, 3800, 165, 22, 2650, 5, 85, 355, 135, 2, 2280, 1820, 9800, 200, 64, 0),
        (23, 22, 1),
        histories="letter3 letters4 letters6 letters16 prefix+letter1 prefix+word1 letters2 letters32",
        hashed="letter1 prefix letters3 kinds above+column punctuation",
        selectors="kinds letter1",
    ),
    most_clusters=40,
    rounds=3,
    trial_size=65536,
    word_allowance=104,
)

_SMALLEST = Recipe(
    words=part(
        Rates(6480, 23, 33, 3, 4280, 95, 24, 3071, 40, 1710, 691, 100, 34, 100, 2460, 10900, 250, 64, 0),
        (24, 24, 19),
        histories=(
            "word1+word2 word1+word2+word3 word1 content1+class1 word2 suffix1+words8 content2+class1 words8"
            " words4 kind2+word3 class1+class2+class3 stem1 word2+word3 suffix1+ending2 content1+content2"
            " opener+class1"
        ),
        hashed=(
            "word1+cases class1+class2 class1+role1 class1+class2+class3 new1+word2 kind1 frequent1+class1"
            " suffix1 punctuation+roles content1 era frequent1+frequent2"
        ),
        selectors="class1 roles word1 class2",
        balance=True,
        attraction=Attraction(
            "word1 new1 kind1 content1 suffix1 class1+class2 word1+word2 content2 stem1 frequent1",
            dimensions=24,
            weight=1480,
            node_rate=74000,
            attractor_rate=9260,
            window=7,
            window_weight=13300,
            window_fade=218,
        ),
    ),
    spelling=part(
        Rates(3850, 57, 111, 45, 6160, 151, 13, 3071, 14, 150, 158, 135, 1, 82, 933, 10700, 250, 64, 0),
        (21, 22, 1),
        histories="letters3 prefix letters5 prefix+word1 letters3+era+known",
        hashed=(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 letters3"
            " letter1+position letters2+ending1"
        ),
        selectors="known+rest_length position letter1",
    ),
    separators=part(
        Rates(1000, 96, 110, 10, 7500, 140, 9, 3071, 135, 150, 800, 225, 8, 175, 4880, 14700, 40, 64, 300),
        (21, 22, 1),
        histories="word1+word2 word1+word2+word3 word1",
        hashed=(
            "kind1+kind2+separator1 column+kind1 overflow+kind1+roles kind1+kind2+quotes word2+kind1 usual+kind1"
            " slack+kind1 line_opener+kind1 word1+separator1 kind2+slack class1+class2"
        ),
        selectors="kind1 overflow",
        shortcut="kind1+kind2+overflow",
    ),
    case=part(
        Rates(1000, 37, 110, 2, 5000, 210, 27, 3071, 60, 100, 800, 150, 20, 1440, 12000, 2900, 40, 64, 300),
        (21, 22, 1),
        histories="word1+word2 word1 word1+word2+word3 word1+case1",
        hashed=(
            "word1+role1+kind2 class1+class2 word2+case1 kind2+length1+separator1 ending1+new1 stem1 cases+role1"
            " word1+cases word2+word3+case2 line_opener+case1 roles+quotes+separator1"
        ),
        selectors="kind2 cases length1",
        shortcut="word1+kind2",
    ),
    counts=part(
        Rates(0, 0, 0, 0, 5000, 121, 68, 3071, 60, 100, 800, 100, 12, 887, 8000, 100, 40, 64, 0),
        (1, 18, 1),
        hashed="letters2 class1 era position known+rest_length role1+position",
        selectors="position",
    ),
    classes=part(
        Rates(0, 0, 0, 0, 12800, 110, 33, 3071, 17, 507, 800, 60, 12, 300, 4720, 22000, 200, 64, 0),
        (1, 21, 1),
        hashed=(
            "class1 letters2 letters3 letter1 class1+class2 bucket word1 letters4 class2 position rest era"
            " class1+letter1 class1+letters2"
        ),
        selectors="bucket",
    ),
    characters=part(
        Rates(4810, 89, 82, 2, 5700, 165, 20, 3071, 5, 108, 278, 159, 1, 203, 1650, 53500, 200, 64, 0),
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
