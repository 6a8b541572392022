"""Searches for the numbers by which words are found in unspaced text: one at a time, for the sum of the dev F1s.

Usage: python -m benchmarks.tuning.discovery
"""

from benchmarks.splitting import UNSPACED, f1, word_task, words_found
from lexattr._linking.discovery import Candidates, Tuning
from lexattr._linking.outline import find_outline
from lexattr._linking.splitter import Splitter
from lexattr._linking.words import is_run

STEPS = Tuning(0.25, 0.2, 1.5, 2, 2, 1.5, 4, 10, 4)
# The others bear on every language.
LANGUAGES_OF = {
    **dict.fromkeys(["han", "long_han"], ("zh", "ja")),
    **dict.fromkeys(["hiragana", "mixed", "new_stem"], ("ja",)),
    **dict.fromkeys(["cluster", "bare_consonant"], ("th",)),
}
LEAST_GAIN = 0.15


class Task:
    def __init__(self, language: str) -> None:
        raw, self.text, self.wanted = word_task(language, "dev")
        self.candidates = Candidates([*filter(is_run, find_outline(raw, 0).forms)])

    def score(self, tuning: Tuning) -> float:
        splitter = Splitter()
        splitter.lexicon.add(self.candidates.words(tuning))
        return round(f1(words_found(splitter, self.text), self.wanted), 2)


def main() -> None:
    tasks = {language: Task(language) for language in UNSPACED.values()}
    best, before = Tuning(), None
    scores = {language: task.score(best) for language, task in tasks.items()}
    print(best, scores, flush=True)
    while best != before:
        before = best
        for name, size in STEPS._asdict().items():
            for step in size, -size:
                tried = best._replace(**{name: round(getattr(best, name) + step, 2)})
                new = scores | {language: tasks[language].score(tried) for language in LANGUAGES_OF.get(name, tasks)}
                if tried.frequency_weight > 0 and sum(new.values()) > sum(scores.values()) + LEAST_GAIN:
                    best, scores = tried, new
                    print(best, scores, flush=True)
                    break


if __name__ == "__main__":
    main()
