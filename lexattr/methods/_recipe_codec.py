"""What mix and phrase share: a level chooses a numbered recipe, and that number is the frame's setting."""

from collections.abc import Container, Mapping
from typing import ClassVar, cast

from lexattr._errors import LexattrError
from lexattr._text import encodings
from lexattr.methods._codec import Codec, Options


class RecipeCodec(Codec[Options]):
    recipes: ClassVar[Container[int]]
    recipe_of_level: ClassVar[Mapping[int, int]]

    def __init__(self, options: Options, level: int = 6) -> None:
        super().__init__(options, level)
        self._number = self.recipe_of_level[level]

    def setting(self) -> int:
        return self._number

    @classmethod
    def from_setting(cls, setting: int) -> "RecipeCodec[Options]":
        if setting not in cls.recipes:
            raise LexattrError(f"unknown {cls.name} recipe {setting}: the data is damaged, or needs a newer lexattr")
        codec = cls(cast(Options, cls.options_type()))
        codec._number = setting
        return codec

    def block_size(self, head: bytes) -> int:
        return encodings.block_size(head)
