"""How hard the encoder looks at each level. A decoder needs none of it.

Costs and profits are in 256ths of a bit. benchmarks/tuning/phrase.py searches for better numbers.
"""

from typing import NamedTuple


class Recipe(NamedTuple):
    # Repeats and words.
    shortest_repeat: int  # In letters.
    anchor_bits: int  # Repeats are looked for at one place in 2**anchor_bits.
    letter_cost: int  # What splitting a word saves for each letter that need not be spelled. 0 splits none.
    # Classes.
    loner_share: int  # Out of 64 classes, how many each hold one of the most frequent words alone.
    class_rounds: int
    # Rules.
    rule_cost: int  # The least profit of a rule,
    first_premium: int  # and what is asked above that in the first pass. It halves with each.
    rule_work: int  # The passes stop once they have read this many tenths of the tokens,
    least_progress: int  # or once one shortens the text by less than this many thousandths.
    # Rings, without which a text is faster to read.
    hit_rounds: int  # 0 uses none.
    least_hits: int  # Nor does a text with fewer hits than this in a thousand symbols.
    # What is not prose.
    record_depth: int  # How many earlier places the records layout tries. 0 never uses it.


RECIPES = {
    1: Recipe(
        shortest_repeat=36,
        anchor_bits=4,
        letter_cost=0,
        loner_share=12,
        class_rounds=2,
        rule_cost=3840,
        first_premium=0,
        rule_work=10,
        least_progress=20,
        hit_rounds=0,
        least_hits=0,
        record_depth=0,
    ),
    2: Recipe(
        shortest_repeat=32,
        anchor_bits=3,
        letter_cost=700,
        loner_share=12,
        class_rounds=5,
        rule_cost=3584,
        first_premium=7680,
        rule_work=35,
        least_progress=5,
        hit_rounds=2,
        least_hits=40,
        record_depth=16,
    ),
}
RECIPE_OF_LEVEL = {level: min(level, 2) for level in range(1, 10)}

# A trained model's counts are in these parts of one use.
ONE_USE = 16


class ModelRecipe(NamedTuple):
    """How a model is trained. benchmarks/tuning/phrase_models.py shows what each number buys."""

    # Words and phrases.
    classes: int
    loners: int
    class_rounds: int
    rule_cost: int
    first_premium: int
    rule_passes: int
    fixed_run_cost: int  # The least profit of a rule that is found with no classes.
    # The pieces that spell new words.
    most_spelled_uses: int  # They are learned from the words that stand alone no more often than this.
    piece_classes: int  # The commonest letters get one each.
    piece_cost: int
    # Counts.
    fitting_rounds: int
    rare_share: int  # What a use counts for when the rare symbols take part. The rest is for when they do not.
    discount: int  # Taken from each count,
    least_weight: int  # down to this.
    doubt: int  # What a context gives to all classes, for each that it has seen.
    least_uses: int  # A rare word, a phrase or a piece that has fewer is left out.


_THOROUGH = ModelRecipe(
    classes=64,
    loners=12,
    class_rounds=8,
    rule_cost=2048,
    first_premium=7680,
    rule_passes=8,
    fixed_run_cost=8192,
    most_spelled_uses=3,
    piece_classes=32,
    piece_cost=1536,
    fitting_rounds=2,
    rare_share=6,
    discount=16,
    least_weight=4,
    doubt=12,
    least_uses=1,
)
MODEL_RECIPES = {1: _THOROUGH._replace(rule_cost=5120, least_uses=ONE_USE), 2: _THOROUGH}
