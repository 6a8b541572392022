"""Runs the examples in the README and the docs, and follows their links."""

import ast
import doctest
import re
from urllib.parse import unquote, urlsplit

import pytest
from stream_helpers import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)|(?:src|href)=\"([^\"]+)")
# A wheel is tested beside a copy of just these.
WHEEL_TEST_SOURCES = ast.literal_eval(
    re.search(r"^test-sources = (\[.*?\])", (ROOT / "pyproject.toml").read_text("utf-8"), re.MULTILINE | re.DOTALL)[1]
)


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples_of(page):
    """Return the page with all but its examples blanked, so that a failure gives the page's own line number."""

    def lines_of(block):
        return f"\n{block[2]}" if block[1] == "pycon" else "\n" * block[0].count("\n")

    text, kept, end = read(page), [], 0
    for block in FENCED.finditer(text):
        kept += ["\n" * text.count("\n", end, block.start()), lines_of(block)]
        end = block.end()
    return "".join(kept)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in read(page)], ids=name_of)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(examples_of(page), {}, name_of(page), str(page), 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    failed, _ = runner.run(examples, out=report.append)
    assert not failed, "".join(report)
    assert len(examples.examples) == len(re.findall("^ *>>> ", read(page), re.MULTILINE)), "one is outside ```pycon"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", read(page)))
    broken = []
    for link in map("".join, LINK.findall(prose)):
        parts = urlsplit(link)
        target = page.parent / unquote(parts.path) if parts.path else page
        top = "" if parts.scheme else target.resolve().relative_to(ROOT.resolve()).parts[0]
        # The package's own sources are not beside the tests of a wheel.
        if parts.scheme or (top == "lexattr" and not (ROOT / top).exists()):
            continue
        shipped = top in ("lexattr", *WHEEL_TEST_SOURCES)
        if not (shipped and target.exists() and (not parts.fragment or parts.fragment in anchors_of(target))):
            broken.append(link)
    assert not broken, "missing, or outside the test-sources in pyproject.toml"
