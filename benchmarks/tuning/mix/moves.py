"""The small changes that the search may make to a recipe."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from lexattr import _backend
from lexattr._reference.mix.limits import LANE_GROUP, MAX_CLASSES
from lexattr._reference.mix.plan import LONGEST_CONTEXT, Context
from lexattr.methods._mix.design import Part, Recipe
from lexattr.methods._mix.word_layout import MOST_SINGLES

# A path into a recipe, such as ("words", "mixer", "rate").
Field: TypeAlias = tuple[str, ...]

PARTS = tuple(name for name, kind in Recipe.__annotations__.items() if kind is Part)

# Only texts of many megabytes fill the largest tables, so their size is a choice of memory, and is made by hand.
_UNTUNED = {"table_bits"}
# The other numbers change how much work is done too little to measure.
_TIMED = {
    "contexts",
    "selectors",
    "tolerance",
    "plain_rarity",
    "miss",
    "dimensions",
    "words",
    "most_clusters",
    "rounds",
}


def value_of(recipe: Recipe, field: Field) -> Any:
    value = recipe
    for name in field:
        value = getattr(value, name)
    return value


def changed(group: Any, field: Field, value: object) -> Any:
    name, *rest = field
    return group._replace(**{name: changed(getattr(group, name), tuple(rest), value) if rest else value})


def fields_of(recipe: Recipe, part: str, kind: type) -> list[Field]:
    """Return a part's numbers if `kind` is int, or its lists of contexts if it is str. An absent group has neither."""

    def under(field: Field) -> Iterator[Field]:
        value = value_of(recipe, field)
        if type(value) is kind and field[-1] not in _UNTUNED:
            yield field
        for name in getattr(value, "_fields", ()):
            yield from under((*field, name))

    roots = (part, "most_clusters", "rounds") if part == "words" else (part,)
    return [field for root in roots for field in under((root,))]


def affects_time(field: Field) -> bool:
    return field[-1] in _TIMED


def is_valid(recipe: Recipe, part: str) -> bool:
    try:
        plan = getattr(recipe, part).plan
    except ValueError:
        return False
    contexts = [plan.shortcut, *plan.selectors, *(each.context for each in plan.lanes + plan.attractors)]
    features = {feature for context in contexts for feature in context}
    return features <= set(features_of(part)) and recipe.most_clusters + MOST_SINGLES < MAX_CLASSES


def stepped(field: Field, value: int, factor: float) -> int:
    """Scale a number, by at least one unit. It stays above zero, from where no scaling would bring it back."""
    unit = LANE_GROUP if field[-1] == "dimensions" else 1
    units, scaled = value // unit, round(value * factor / unit)
    return unit * (max(scaled, units + 1) if factor > 1 else max(min(scaled, units - 1), 1))


def features_of(part: str) -> Sequence[str]:
    return _backend.mix.characters.FEATURES if part == "characters" else _backend.mix.features.FEATURES


def context_changes(field: Field, text: str) -> list[list[str]]:
    """Return, for each kind of change to a list of contexts, every list that it leads to."""
    contexts, features = [tuple(context.split("+")) for context in text.split()], features_of(field[0])
    known = set(map(frozenset, contexts))

    def untried(candidates: Iterable[Context]) -> list[Context]:
        valid = (each for each in candidates if 0 < len(set(each)) == len(each) <= LONGEST_CONTEXT)
        return [each for each in valid if frozenset(each) not in known]

    def longer(context: Context) -> list[Context]:
        return untried((*context, feature) for feature in features)

    def shorter(context: Context) -> list[Context]:
        return untried(context[:place] + context[place + 1 :] for place in range(len(context)))

    def replaced(variants: Callable[[Context], list[Context]]) -> list[list[Context]]:
        return [[new if each == old else each for each in contexts] for old in contexts for new in variants(old)]

    may_shrink = len(contexts) > 1 or field[-1] == "selectors"
    kinds = [
        [[each for each in contexts if each != dropped] for dropped in contexts if may_shrink],
        [[*contexts, added] for added in longer(())],
        [[*contexts, added] for context in contexts for added in longer(context)],
        replaced(lambda _: longer(())),
        replaced(longer),
        replaced(shorter),
    ]
    return [[" ".join(map("+".join, each)) for each in kind] for kind in kinds]
