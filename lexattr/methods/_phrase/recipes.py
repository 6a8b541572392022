"""How hard the encoder looks at each level. A decoder needs none of it. benchmarks/tuning/phrase.py finds the numbers.

Costs and profits are in 256ths of a bit.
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
