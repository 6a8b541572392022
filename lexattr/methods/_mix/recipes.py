"""What each level means. A frame names its recipe, so a released recipe never changes: a better one gets a new number.

The contexts and rates were found by greedy search and coordinate descent, on texts in several languages.
"""

from lexattr.methods._mix.design import Attraction, Rates, Recipe, part

_FAST = Recipe(
    words=part(
        Rates(5000, 96, 110, 10, 2200, 96, 27, 4095, 60, 150, 800, 100, 12, 485, 3400, 22000, 200),
        (22, 20, 1),
        histories="word1+word2 word1+word2+word3 content1+class1 word1",
        hashed="word1 class1+class2",
        selectors="class1",
    ),
    spelling=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (19, 20, 1),
        histories="letters3 prefix",
        hashed="letter1 letters2 rest_length+letters2 letters4",
        selectors="known+rest_length",
    ),
    separators=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2",
        hashed="kind1+kind2+separator1 column+kind1 overflow+kind1 kind1+kind2+quotes word2+kind1 usual+kind1",
        selectors="kind1",
    ),
    case=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2 word1",
        hashed="word1+role1 class1+class2 word2+case1 kind2+kind3+separator1 ending1+new1",
        selectors="kind2",
    ),
    counts=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (10, 16, 1),
        hashed="letters2 class1 era position",
        selectors="position",
    ),
    classes=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (10, 20, 1),
        hashed="class1 letters2 letters3 letter1 class1+class2 bucket",
    ),
    characters=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (22, 20, 1),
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
        Rates(5000, 96, 110, 10, 2200, 96, 27, 4095, 60, 150, 800, 100, 12, 485, 3400, 22000, 200),
        (23, 22, 17),
        histories=(
            "word1+word2 word1+word2+word3 content1+class1 word1 word2 frequent1+frequent2+class1 content2+class1"
            " words8"
        ),
        hashed="word1 class1+class2 class1+role1+quotes class1+class2+class3",
        selectors="class1",
        balance=True,
        attraction=Attraction("word1 word2 word3 content1 suffix1 class1+class2", 16, 2048, 99000, 29000, 0, 8192, 218),
    ),
    spelling=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (21, 22, 1),
        histories="letters3 prefix letters5 prefix+class1 letters2+word1",
        hashed=(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 rest letters3 position"
        ),
        selectors="known+rest_length position",
    ),
    separators=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2",
        hashed="kind1+kind2+separator1 column+kind1 overflow+kind1 kind1+kind2+quotes word2+kind1 usual+kind1",
        selectors="kind1",
    ),
    case=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2 word1",
        hashed="word1+role1 class1+class2 word2+case1 kind2+kind3+separator1 ending1+new1",
        selectors="kind2",
    ),
    counts=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (10, 16, 1),
        hashed="length1 letters2 class1 era position prefix",
        selectors="position",
    ),
    classes=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (10, 20, 1),
        hashed="class1 letters2 letters3 letter1 class1+class2 bucket",
    ),
    characters=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (23, 22, 1),
        histories="letters3 letters4 letters6 letters16 prefix prefix+word1 letters2 letters8",
        hashed="letter1 letters2 letters3 kinds above+column punctuation+letter1",
        selectors="kinds letter1",
    ),
    most_clusters=48,
    rounds=4,
    trial_size=65536,
    word_allowance=104,
)

_SMALLEST = Recipe(
    words=part(
        Rates(5000, 96, 110, 10, 2200, 96, 27, 4095, 60, 150, 800, 100, 12, 485, 3400, 22000, 200),
        (23, 22, 17),
        histories=(
            "word1+word2 word1+word2+word3 content1+class1 word1 word2 frequent1+frequent2+class1 content2+class1"
            " words8"
        ),
        hashed="word1 class1+class2 class1+role1+quotes class1+class2+class3",
        selectors="class1",
        balance=True,
        attraction=Attraction("word1 word2 word3 content1 suffix1 class1+class2", 16, 2048, 99000, 29000, 0, 8192, 218),
    ),
    spelling=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (21, 22, 1),
        histories="letters3 prefix letters5 prefix+class1 letters2+word1",
        hashed=(
            "letter1 letters2 known+rest_length letters4 rest_length+letters2 letter1+class1 rest letters3 position"
        ),
        selectors="known+rest_length position",
    ),
    separators=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2",
        hashed="kind1+kind2+separator1 column+kind1 overflow+kind1 kind1+kind2+quotes word2+kind1 usual+kind1",
        selectors="kind1",
    ),
    case=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (18, 20, 1),
        histories="word1+word2 word1",
        hashed="word1+role1 class1+class2 word2+case1 kind2+kind3+separator1 ending1+new1",
        selectors="kind2",
    ),
    counts=part(
        Rates(1000, 96, 110, 10, 5000, 140, 20, 4095, 60, 150, 800, 100, 12, 2000, 8000, 22000, 40),
        (10, 16, 1),
        hashed="length1 letters2 class1 era position prefix",
        selectors="position",
    ),
    classes=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (10, 20, 1),
        hashed="class1 letters2 letters3 letter1 class1+class2 bucket",
    ),
    characters=part(
        Rates(3500, 96, 110, 10, 3800, 165, 10, 4095, 60, 150, 800, 60, 12, 300, 2100, 22000, 200),
        (23, 22, 1),
        histories="letters3 letters4 letters6 letters16 prefix prefix+word1 letters2 letters8",
        hashed="letter1 letters2 letters3 kinds above+column punctuation+letter1",
        selectors="kinds letter1",
    ),
    most_clusters=48,
    rounds=4,
    trial_size=65536,
    word_allowance=104,
)

RECIPES = {1: _FAST, 2: _BALANCED, 3: _SMALLEST}
RECIPE_OF_LEVEL = {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2, 7: 3, 8: 3, 9: 3}
