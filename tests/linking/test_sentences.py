"""Where sentences end: by the built-in rules, and by what is learned."""

import pickle
import random

import pytest
from helpers import prose
from stream_helpers import ROOT

from lexattr import Linker, load
from lexattr._linking import stops, usage


def marked(linker, text):
    """Return the text, less any |, with a | after each sentence but the last."""
    text = text.replace("|", "")
    for linkage in reversed(linker.link(text)[:-1]):
        end = linkage.offsets[-1][1]
        text = f"{text[:end]}|{text[end:]}"
    return text


@pytest.fixture(scope="module", params=["untrained", "trained"])
def linker(request):
    return Linker.train([prose(20_000).decode(errors="ignore")] if request.param == "trained" else [])


@pytest.mark.parametrize(
    "text",
    [
        # Ordinals.
        "Er kam am 4. März zurück.| Sie blieb.",
        "Berlin, 3. Oktober 1990.| Im 19. Jahrhundert war der 2. Platz frei.",
        "Es war am 4.3. und vom 1. bis 5. Mai.",
        "Hän tuli 4. maaliskuuta kotiin.| Přijel 4. 3. 2011 domů.",
        "I am 25.| John is 30.| He was born in 1879.| Then he left.",
        # Abbreviations.
        "See Smith et al. (2011) for more.| Jones et al. found none, as did Lee et al. 2014.",
        "It was shown by Smith et al.| The rest is new.",
        "It is No. 5 in Vol. 2, ch. 3, art. 7 (eq. 4).| I said no.| Nobody came.",
        "No.| I will not.",
        "Это видно на рис. 2 и в табл. 3, т.е. на стр. 5.| Он ел рис.| Потом спал.",
        "Dr. Who met Mrs. A. Smith and J. R. R. Tolkien, e.g. The Hobbit's author.",
        "We bought nails, glue, etc.| The shop closed.| Pens, ink, etc. are sold here.",
        "Pens, ink, etc.| Nobody wanted them.",
        "She moved to the U.S.| Her brother joined the U.S. Army.",
        "He has a Ph.D.| It took years at Acme Inc.| They left at 5 p.m.| We took plan B.| It worked.",
        "د. محمد هنا.| डॉ. शर्मा आए।| हाँ।",
        # Lists.
        "1. Boil the water.| 2. Add the tea.| 3. Wait.",
        "Steps:|\n1. Boil the water|\n2. Add the tea|\n3. The end",
        "a. Use a pot.| Do this: 1. Boil it.| IV. Results.| 2.1. The method.",
        "1. Read No. 2.|\n\nIt has the values 0, 1.| See Fig. 1.| Then stop.",
        "He was\n25.| Then he left.",
        "1．湯を沸かす．|2．茶を入れる．",
        # Notes and brackets.
        "He was born in 1879.[3]| It was cold.[4][5]| So they say.[citation needed]| Yes.[6]:12| No.²| Well. [7]| Go.",
        'He said "go."[1]| It was late.| [Laughter] We left.',
        "他生于1879年。[3]|那年很冷。",
        "The paper (Smith, Nature. Second series) says so.| (It is short.| Read it.)| We did.",
        "It was new (at least!).| It came out (in Jan.).| Nobody knew.",
        "امام حسین) ع (آمد.| امام علی) ع (رفت.",
        # Small letters.
        "Is it free?| i hope so!| call Yahoo! today..?| it is on the website.| Oh! no... not that.",
        # Stops of other scripts.
        "これは本です．|値は３．５です．|This is it．|That too．",
        "ما تقوله وما تفعله... في الواقع مختلف.| کتاب و … را خرید.| 좋아요...| 다시 갈게요.",
        "他来了.|她走了!|好",
        "Правда? — спросил он.| — Да.",
        "ปี พ.ศ. 2562 และในปีพ.ศ.2563",
        # Quotations.
        "“船已经开了。”她说。|我们走了。",
        "“船开了！我们走吧。”老王笑着说道。|“好。”|他们就走了。",
        "他说：“你好。”|她说：“再见。”|“走吧。”",
        '他走了。|"你好。"她说。|"好。"|他走上街道。',
        '他走了。|"你好。"',
        "「船はもう出た。」と彼女は言った。|「急げ！走れ。」って叫んだ。",
        "「もう出た。」|ところが船は来た。|「はい。」|「いいえ。」",
        "東京（首都。人口が多い。）は大きい。",
        '그는 "배가 떠났다."라고 말했다.| "가자. 늦었다." 하고 웃었다.',
    ],
)
def test_built_in_rules(linker, text):
    assert marked(linker, text) == text


@pytest.mark.parametrize(
    "word",
    [
        *["Ph.D.", "Ph.D", "M.Sc.", "D.Phil.", "U.S.", "e.g.", "z.B.", "т.е.", "ค.ศ.", "Mr.", "３．５"],
        *["example.org", "my-site.example.co.uk/a?b=1", "EXAMPLE.COM", "münchen.de", "notes.txt", "example.org:8080"],
        *["zoë@example.org", "zoe\u0308@example.org", "o'brien+x@münchen.de", "иван@пример.рф"],
        "https://de.wikipedia.org/wiki/März#top",
    ],
)
def test_one_word(linker, word):
    assert linker.link(f"Ask ({word}), or {word} now")[0].words == ["Ask", "(", word, ")", ",", "or", word, "now"]
    if not word.endswith((".", ".D")):
        assert [each.words for each in linker.link(f"Ask {word}. Go")] == [["Ask", word, "."], ["Go"]]


def test_a_domain_ends_with_its_letters(linker):
    assert linker.link("naver.com에서 hola.mañana")[0].words == ["naver.com", "에서", "hola", ".", "mañana"]


def test_a_golden_linker_has_what_it_learned_and_one_of_1_0_has_the_built_in_rules():
    new, old = (load(ROOT / f"tests/golden/linker-{name}.lxm") for name in ("splitter", "syntax"))
    text = "渡船开了。Mamy itp. Tatry, 4. März."
    assert [each.words[:2] for each in new.link(text)] == [["渡船", "开"], ["Mamy", "itp."]]
    assert new._counts.splitter.usage.of("itp") == usage.Uses(seen=3, stopped=3, continued=3)
    assert [each.words[:2] for each in old.link(text)] == [["渡", "船"], ["Mamy", "itp"], ["Tatry", ","]]


def lines(*patterns):
    generator, names = random.Random(0), ["Kowal", "Nowak", "Lis", "Wrona"]
    return [
        pattern.format(name=generator.choice(names), number=generator.randint(2, 30))
        for _ in range(12)
        for pattern in patterns
    ]


@pytest.mark.parametrize(
    ("training", "text"),
    [
        (
            lines("Wczoraj przyszedł inż. {name} i {name} do domku. Potem wyszedł."),
            "To jest inż. Lis.| Potem inż.| Potem nic.",
        ),
        (lines("Wczoraj przyszedł Arch. {name} do domku."), "To jest Arch. Mazur."),
        (lines("वहाँ ले. {name} आए।"), "यहाँ ले. शर्मा आए।"),
        (lines("Mamy owoce, tzw. jagody, oraz ok. {number} gruszek."), "Są tzw. Tatry i ok. 5 gór."),
        (lines("Tam jest ryc. {number} oraz ryc w lesie, ryc i ryc."), "Patrz ryc. 7 tutaj.| To ryc.| Potem nic."),
        (lines("Takım bugün {number}. Lig maçını kazandı. Sonra gitti."), "Bu 3. Kolordu oldu.| Sayı 5.| Sonra bitti."),
        (lines("Wszyscy przyszli. Potem wyszli."), "Był w U.S.| Potem wrócił."),
        (lines("we saw the cat run and the cat sat."), "We fed the cat.| then we left."),
    ],
    ids=["before a name", "title", "Hindi", "abbreviation", "before a number", "ordinal", "opener", "plain word"],
)
def test_what_is_learned_is_used_saved_and_merged(training, text):
    untrained, trained = Linker.train([]), Linker.train(training)
    assert marked(untrained, text) != text
    shards = untrained.merge(*(Linker.train([line]) for line in training))
    for linker in trained, pickle.loads(pickle.dumps(trained)), shards:
        assert marked(linker, text) == text


def test_a_verb_that_always_ends_its_sentence_is_no_abbreviation():
    linker = Linker.train(lines("Bunu {name} dedi. {name} geldi.", "그가 했다. {number}월에 왔다."))
    linker = linker.learn(lines("We drank tea. The cat sat.", "We saw {name}", "Dogs ran. Cats too"))
    for text in (
        "Dogs ran.| Cats too.",
        "We drank tea.| Kowal sat.| Lis too.",
        "Bunu o dedi.| Kowal geldi.",
        "그가 했다.| 3월에 왔다.",
    ):
        assert marked(linker, text) == text


def test_a_learned_abbreviation_keeps_its_stop_and_its_attraction():
    linker = Linker.train(lines("Mamy owoce tzw. jagody.", "Inne zdanie jest tutaj."))
    assert linker.link("owoce tzw. jagody")[0].words == ["owoce", "tzw.", "jagody"]
    assert linker.attraction("owoce", "tzw.") == linker.attraction("owoce", "tzw") > 0


def test_the_counts_of_a_word():
    counts = Linker.train(["Fig trees, the Fig. 2 and fig. leaves on day 4. Fig"])._counts.splitter.usage
    assert counts.of("FIG") == usage.Uses(
        seen=4, stopped=2, continued=1, numbered=1, opening=1, inner=1, after_number=1
    )


def test_a_full_table_counts_only_the_words_that_it_has(monkeypatch):
    monkeypatch.setattr(usage, "MOST_WORDS", 1)
    counts = Linker.train(["x" * 21 + " red fox"]).learn(["fox red"])._counts.splitter.usage
    assert (list(counts.numbers), counts.of("red").seen, counts.of("fox").seen) == (["red"], 2, 0)


@pytest.mark.parametrize(
    "unit", [". ", ".[", "a.[1]", "(", "(a. ", "「。」", '"。"a', "1. ", "\n1.", "- ", "?)", "A. "]
)
def test_the_work_grows_in_step_with_the_text(unit, monkeypatch):
    looks = []

    class Watched(str):
        def __getitem__(self, place):
            looks.append(len(found := super().__getitem__(place)))
            return found

    judge = stops._Judge.__init__
    monkeypatch.setattr(
        stops._Judge,
        "__init__",
        lambda self, outline, counts: judge(self, outline._replace(gaps=Watched(outline.gaps)), counts),
    )
    splitter, work = Linker.train([])._counts.splitter, []
    for size in 200, 800:
        list(splitter.split([unit * size]))
        work.append(sum(looks))
        looks.clear()
    assert 0 < work[1] < 5 * work[0]


@pytest.mark.parametrize(
    ("text", "treebank", "least"), [("languages/german.txt", "de_gsd", 80), ("treebanks/raw/ru.txt", "ru_gsd", 88)]
)
def test_most_of_a_treebanks_sentences_are_found(corpora, text, treebank, least):
    splitter = Linker.train([(corpora / text).read_text(encoding="utf-8")[:500_000]])._counts.splitter
    rows = (corpora / f"treebanks/{treebank}-ud-dev.conllu").read_text(encoding="utf-8").split("\n")
    wanted = [row.removeprefix("# text = ") for row in rows if row.startswith("# text = ")]
    running = " ".join(wanted)
    [batch] = splitter.split([running])
    offsets, ends = batch.offsets(), batch.ends.tolist()
    found = {running[offsets[start][0] : offsets[end - 1][1]] for start, end in zip([0, *ends], ends, strict=False)}
    assert 100 * len(found.intersection(wanted)) / len(wanted) > least
