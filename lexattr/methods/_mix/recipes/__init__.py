"""What each level means. A frame names its recipe, so a released recipe never changes: a better one gets a new number.

`design` explains the fields. `python -m benchmarks.tuning.mix` searches from a recipe, and prints a file like these.
"""

from lexattr.methods._mix.recipes import balanced, fast, smallest

RECIPES = {1: fast.RECIPE, 2: balanced.RECIPE, 3: smallest.RECIPE}
RECIPE_OF_LEVEL = {1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2, 7: 3, 8: 3, 9: 3}
