"""The texts that recipes are tuned on. None is in the prose suite, so that the suite can judge the result."""

from benchmarks.tuning.excerpts import Excerpt
from lexattr.methods._mix.blocks import CHARACTERS, WORDS

# The character layout is for short texts, for records, and for scripts without spaces.
TRAINING = {
    WORDS: (
        Excerpt("english/novels.txt", 1_000_000),
        Excerpt("canterbury/lcet10.txt", 400_000),
        Excerpt("canterbury/world192.txt", 400_000),
        Excerpt("treebanks/raw/ru.txt", 600_000),
        Excerpt("treebanks/raw/hi.txt", 600_000),
        Excerpt("treebanks/raw/zh.txt", 400_000),
    ),
    CHARACTERS: (
        Excerpt("canterbury/asyoulik.txt", 6_000),
        Excerpt("udhr/fra.txt", 6_000),
        Excerpt("udhr/ukr.txt", 8_000),
        Excerpt("treebanks/raw/zh.txt", 200_000),
        Excerpt("labelled/banking77.train.csv", 200_000),
        Excerpt("treebanks/en_ewt-ud-dev.conllu", 200_000),
    ),
}
HELD_OUT = {
    WORDS: (
        Excerpt("english/novels.txt", 600_000, start=30_000_000),
        Excerpt("english/children.txt", 400_000),
        Excerpt("canterbury/plrabn12.txt", 400_000),
        Excerpt("treebanks/raw/ar.txt", 400_000),
        Excerpt("treebanks/raw/ja.txt", 400_000),
    ),
    CHARACTERS: (
        Excerpt("canterbury/plrabn12.txt", 6_000),
        Excerpt("udhr/ell.txt", 8_000),
        Excerpt("treebanks/raw/ja.txt", 200_000),
        Excerpt("treebanks/fi_tdt-ud-dev.conllu", 200_000),
    ),
}
