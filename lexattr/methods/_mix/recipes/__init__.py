"""What each level means. A frame names its recipe, so a released recipe never changes: a better one gets a new number.

`design` explains the fields. `python -m benchmarks.tuning.mix` searches from a recipe, and prints a file like these.
"""

from lexattr.methods._mix.design import ModelRecipe
from lexattr.methods._mix.recipes import balanced, fast, for_models, record, smallest

RECIPES = {
    1: fast.RECIPE,
    2: balanced.RECIPE,
    3: smallest.RECIPE,
    4: fast.RECIPE._replace(all_forms=True),
    5: balanced.RECIPE._replace(all_forms=True),
    6: smallest.RECIPE._replace(all_forms=True),
    7: smallest.RECIPE._replace(all_forms=True, word_allowance=107, ensemble=record.ENSEMBLE),
}
RECIPE_OF_LEVEL = {1: 4, 2: 4, 3: 4, 4: 5, 5: 5, 6: 5, 7: 6, 8: 6, 9: 7}

MODEL_RECIPES = {
    **{number: ModelRecipe(RECIPES[number], RECIPES[number], 1 << 24, copies=False) for number in (1, 2, 3)},
    129: ModelRecipe(for_models.FAST, RECIPES[4], 1 << 26, copies=True),
    130: ModelRecipe(for_models.BALANCED, RECIPES[5], 1 << 26, copies=True),
    131: ModelRecipe(for_models.SMALLEST, RECIPES[6], 1 << 26, copies=True),
}
MODEL_RECIPE_OF_LEVEL = {1: 129, 2: 129, 3: 129, 4: 130, 5: 130, 6: 130, 7: 131, 8: 131, 9: 131}
