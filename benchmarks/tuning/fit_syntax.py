"""Fits the linker's network to the dev files of treebanks. It needs PyTorch, and reads no test file's trees.

Usage: python -m benchmarks.tuning.fit_syntax FOLDER [--leave-out [LANGUAGE ...]] [--no-attraction]

It writes FOLDER/weights.npz, to be copied to lexattr/_linking. With --leave-out, it fits a network without each of
the languages in turn, or of all that have a dev file, for `python -m benchmarks.linking --unseen FOLDER` to measure.
Languages joined by + are left out together. FOLDER also keeps the examples: delete them when a trait changes.
"""

import argparse
import pickle
from array import array
from pathlib import Path

import numpy as np

from benchmarks.treebanks import LANGUAGES
from benchmarks.tuning.syntax.examples import Variant, variants
from lexattr._linking.syntax import WEIGHTS_FILE, Judge, Weights

FITTED = [name for name, treebanks in LANGUAGES.items() if not treebanks[0].endswith("_pud")]
# English has two dev files, and most users.
ENGLISH_SHARE = 2


def cached_variants(name: str, folder: Path) -> list[Variant]:
    path = folder / f"{name}.pickle"
    if not path.exists():
        path.write_bytes(pickle.dumps(list(variants(name))))
    found = pickle.loads(path.read_bytes())
    return [variant._replace(share=variant.share * (ENGLISH_SHARE if name == "English" else 1)) for variant in found]


def attachment(weights: Weights, variant: Variant) -> str:
    judge, either_way, right_way, links = Judge(weights), 0, 0, 0
    for example in variant.examples:
        words = np.arange(len(example.heads))
        found = np.array(judge.find_heads(*(array("h", rows.tobytes()) for rows in example[:2])))
        linked = example.heads != words
        links += linked.sum()
        right_way += (found == example.heads).sum()
        either_way += (linked & ((found == example.heads) | (found[example.heads] == words))).sum()
    return f"{100 * either_way / links:.1f}% undirected, {100 * right_way / links:.1f}% directed"


def languages(argument: str) -> list[str]:
    if not set(names := argument.split("+")) <= set(FITTED):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(FITTED)}")
    return names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--leave-out", nargs="*", type=languages, metavar="LANGUAGE")
    parser.add_argument("--no-attraction", action="store_true", help="let the other traits make up for it")
    arguments = parser.parse_args()
    from benchmarks.tuning.syntax.network import Settings, fit

    settings = Settings(unattracted=1) if arguments.no_attraction else Settings()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    data = {name: cached_variants(name, arguments.folder) for name in FITTED}
    for left_out in [[]] if arguments.leave_out is None else arguments.leave_out or [[name] for name in FITTED]:
        weights = fit([variant for name in FITTED if name not in left_out for variant in data[name]], settings)
        for file_name in [f"without-{name}.npz" for name in left_out] or [WEIGHTS_FILE]:
            with (arguments.folder / file_name).open("wb") as file:
                weights.write(file)
        for name in left_out or FITTED:
            print(f"{name} dev: {attachment(weights, data[name][0])}", flush=True)


if __name__ == "__main__":
    main()
