"""The fuzz targets, in groups. Each takes any bytes, and must return or raise LexattrError."""

from lexattr.methods._registry import NUMBERS

from . import classifiers, columns, dependent, frames, linker, mix, phrase, ppm, text_files, transforms, treebanks
from .methods import method_targets
from .target import Target

GROUPS = {method: method_targets(method) for method in NUMBERS} | {
    "ppm": ppm.TARGETS,
    "mix": mix.TARGETS,
    "phrase": phrase.TARGETS,
    "transforms": transforms.TARGETS,
    "frames": frames.TARGETS,
    "dependent": dependent.TARGETS,
    "columns": columns.TARGETS,
    "classifier": classifiers.TARGETS,
    "linker": linker.TARGETS,
    "conllu": treebanks.TARGETS,
    "text": text_files.TARGETS,
}


def targets_of(group: str) -> dict[str, Target]:
    return GROUPS[group]
