"""Fits the linker's networks to the dev files of treebanks. It needs PyTorch, and reads no test file's trees.

Usage: python -m benchmarks.tuning.fit_syntax FOLDER [--leave-out [LANGUAGE ...]] [--no-attraction]

It writes FOLDER/weights.npz, to be copied to lexattr/_linking. With --leave-out, it fits both networks without each of
the languages in turn, or of all that have a dev file, for `python -m benchmarks.linking --unseen FOLDER` to measure.
Languages joined by + are left out together.
"""

import argparse
from array import array
from pathlib import Path

import numpy as np

from benchmarks.treebanks import LANGUAGES
from benchmarks.tuning.syntax.examples import View, describe, variants
from lexattr._linking.language import Language
from lexattr._linking.syntax import WEIGHTS_FILE, Judge, Networks, Weights

FITTED = [name for name, treebanks in LANGUAGES.items() if not treebanks[0].endswith("_pud")]
# English has two dev files, and most users.
ENGLISH_SHARE = 2


def views_of(name: str) -> list[View]:
    return [view._replace(share=view.share * (ENGLISH_SHARE if name == "English" else 1)) for view in variants(name)]


def relearned(view: View, first: Weights) -> Language:
    return view.language.relearned(Judge(view.language, first).count_links(view.sample))


def fit_both(views: list[View], attraction: bool = True) -> Networks:
    """The second network has the first's size and as much fitting, so that what it gains comes from its traits."""
    from benchmarks.tuning.syntax.network import Settings, fit

    settings = Settings() if attraction else Settings(unattracted=1)
    first = fit([describe(view.share, view.language, view.trees) for view in views], settings)
    again = [describe(view.share, relearned(view, first), view.trees) for view in views]
    return Networks(first, fit(again, settings._replace(unattracted=0) if attraction else settings))


def attachment(judge: Judge, view: View) -> str:
    either_way, right_way, links = 0, 0, 0
    for example in describe(1, judge.language, view.trees).examples:
        words = np.arange(len(example.heads))
        found = np.array(judge.find_heads(*(array("h", rows.tobytes()) for rows in example[:2])))
        linked = example.heads != words
        links += linked.sum()
        right_way += (found == example.heads).sum()
        either_way += (linked & ((found == example.heads) | (found[example.heads] == words))).sum()
    return f"{100 * either_way / links:.1f}% undirected, {100 * right_way / links:.1f}% directed"


def report(name: str, view: View, networks: Networks) -> None:
    first = Judge(view.language, networks.first)
    second = Judge(relearned(view, networks.first), networks.second)
    print(f"{name} dev: {attachment(first, view)}; relearned, {attachment(second, view)}", flush=True)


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
    arguments.folder.mkdir(parents=True, exist_ok=True)
    views = {name: views_of(name) for name in FITTED}
    for left_out in [[]] if arguments.leave_out is None else arguments.leave_out or [[name] for name in FITTED]:
        fitted = [view for name in FITTED if name not in left_out for view in views[name]]
        networks = fit_both(fitted, attraction=not arguments.no_attraction)
        for file_name in [f"without-{name}.npz" for name in left_out] or [WEIGHTS_FILE]:
            with (arguments.folder / file_name).open("wb") as file:
                networks.write(file)
        for name in left_out or FITTED:
            report(name, views[name][0], networks)


if __name__ == "__main__":
    main()
