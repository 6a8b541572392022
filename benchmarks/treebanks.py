"""The treebanks that the linker is fitted to and measured on, and the raw text of their languages."""

from collections.abc import Iterator

from benchmarks.common import corpus
from lexattr import Linker
from lexattr._linking.treebank import Tree, read_treebank

# The first treebank of a language stands for it.
LANGUAGES = {
    "Arabic": ["ar_pud"],
    "Chinese": ["zh_gsd"],
    "English": ["en_ewt", "en_gum", "en_pud"],
    "Finnish": ["fi_tdt"],
    "German": ["de_gsd"],
    "Hindi": ["hi_pud"],
    "Japanese": ["ja_gsd"],
    "Korean": ["ko_gsd"],
    "Persian": ["fa_seraji"],
    "Russian": ["ru_gsd"],
    "Turkish": ["tr_boun"],
    "Welsh": ["cy_ccg"],
}
ENGLISH = ("english/novels.txt", "brown.txt", "english/wikitext2_test.txt")
ONE_TEXT_A_LINE = {"German": "languages/german.txt", "Welsh": "languages/welsh.txt"}


def read(name: str) -> str:
    return corpus(name).read_text(encoding="utf-8")


def trees(treebank: str, part: str) -> list[Tree]:
    """PUD has no dev file."""
    if treebank.endswith("_pud") and part == "dev":
        return []
    name = f"treebanks/{treebank}-ud-{part}.conllu"
    return list(read_treebank(read(name).split("\n"), name))


def dev_trees(language: str) -> list[Tree]:
    return [tree for treebank in LANGUAGES[language] for tree in trees(treebank, "dev")]


def raw_texts(language: str) -> Iterator[str]:
    """These hold no sentence of a dev or test file."""
    if language == "English":
        return map(read, ENGLISH)
    code = LANGUAGES[language][0][:2]
    if language not in ONE_TEXT_A_LINE:
        return iter(read(f"treebanks/raw/{code}.txt").split("\n"))
    files = corpus("treebanks").glob(f"{code}_*.conllu")
    lines = (line for file in files for line in file.read_text(encoding="utf-8").split("\n"))
    held_out = {tuple(line.split()[3:]) for line in lines if line.startswith("# text = ")}
    return (line for line in read(ONE_TEXT_A_LINE[language]).split("\n") if tuple(line.split()) not in held_out)


def trained(language: str, preset: str = "syntax") -> Linker:
    """Where the raw text is that of `raw/`, the words of the dev file are read too, without their labels."""
    split = [] if language in ("English", *ONE_TEXT_A_LINE) else [tree.words for tree in dev_trees(language)]
    return Linker.train([*raw_texts(language), *split], preset=preset)
