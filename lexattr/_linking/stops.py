"""Judges which stops end sentences, and which belong to the word before them."""

import re

import numpy as np

from lexattr._linking import known_words as known
from lexattr._linking import outline as kind
from lexattr._linking.outline import Outline, among
from lexattr._linking.usage import LONGEST_GUESS, LONGEST_ORDINAL, SHORT, Usage

_STOPS = kind.FULL_STOP + kind.ELLIPSIS + kind.STOP + kind.TIGHT_STOP
_WORDS = kind.SMALL + kind.CAPITAL + kind.CASELESS
_CLOSERS = _STOPS + kind.CLOSING + kind.QUOTE + kind.NOTE
_NOT_STOPS = "".join(chr(code) for code in range(128) if chr(code) not in _STOPS)
_LEAD_INS = kind.OPENING + kind.QUOTE + kind.DASH
_COLONS = ":", "："
_PAIRS = dict(zip("(（「『“‘", ")）」』”’", strict=True))

# In words and marks. They keep the time linear, and the harm of a stray bracket small.
_LONGEST_NOTE = 6
_LONGEST_LEAD_IN = 3
_LONGEST_ASIDE = 60
_LONGEST_ITEM = 200

_ARABIC_LETTER = re.compile("[\u0621-\u064a\u066e-\u06d3]")
_ROMAN = "(?=.)X{0,3}(?:IX|IV|V?I{0,3})"
_ORDINAL = re.compile(rf"\d{{1,{LONGEST_ORDINAL}}}|\d\d?\.\d\d?|(?=..){_ROMAN}")
_ITEM = re.compile(rf"\d{{1,{LONGEST_ORDINAL}}}(?:\.\d{{1,2}})*|[A-Za-zа-я]|{_ROMAN}|{_ROMAN.lower()}")
# In Latin or Cyrillic letters. Welsh has w for a vowel, and Russian's в, к and с are words.
_NO_VOWEL = re.compile(
    "[B-DF-HJ-NP-TV-XZb-df-hj-np-tv-xz][b-df-hj-np-tvxz]{0,3}"
    "|[бгджзлмнпртфхцчшщ]|(?i:[бвгджзклмнпрстфхцчшщ])[бвгджзклмнпрстфхцчшщ]{1,3}"
)


def find_ends(outline: Outline, usage: Usage, paragraphs_only: bool = False) -> tuple[list[int], list[int]]:
    """Return the places at which sentences end, and those of the full stops that are part of a word."""
    judge = _Judge(outline, usage)
    judge.read(paragraphs_only)
    return judge.ends, judge.joined


class _Judge:
    def __init__(self, outline: Outline, usage: Usage) -> None:
        self._words: list[str] = [outline.forms[word] for word in outline.words.tolist()] + [""]
        # What is looked for beyond either end of the text finds this last word, which is nothing.
        self._kinds, self._gaps, self._usage = outline.kinds + kind.OTHER, outline.gaps, usage
        self._start = self._last_item = 0
        self._next_number = "none"
        self._opening_marks: set[int] = set()
        self._enclosed = self._find_enclosed()
        self.ends: list[int] = []
        self.joined: list[int] = []

    def read(self, paragraphs_only: bool) -> None:
        kinds, gaps = self._kinds, self._gaps
        before_item = among(gaps[1:], kind.LINE) & among(kinds[1:], kind.NUMBER)
        places = np.flatnonzero(among(kinds[:-1], _STOPS + kind.DOTTED) | among(gaps[1:], kind.PARAGRAPH) | before_item)
        end = 0
        for place in places.tolist():
            if place < end:
                continue
            if kinds[place] in _STOPS or kinds[place] == kind.DOTTED:
                end = self._after_closers(place)
                ends = self._judge(place, end)
            else:
                end, ends = place + 1, False
            if gaps[end] == kind.PARAGRAPH or (not paragraphs_only and (ends or self._starts_an_item(end))):
                self.ends.append(end)
                self._start = end

    def _after_closers(self, place: int) -> int:
        """Pass what belongs to the sentence although it follows its stop."""
        words, kinds, gaps = self._words, self._kinds, self._gaps
        end = place + 1
        while gaps[end] != kind.PARAGRAPH:
            if words[end] in "[［" and (after := self._after_note(end)):
                end = after
            elif gaps[end] == kind.NO_GAP and kinds[end] in _CLOSERS:
                opens = words[end] in "“‘" or end in self._opening_marks
                if opens and kinds[end + 1] == kind.IDEOGRAPH and gaps[end + 1] == kind.NO_GAP:
                    break
                end += 1
            elif kinds[end] in _STOPS + kind.CLOSING or (words[end] in "»”’" and gaps[end + 1] != kind.NO_GAP):
                if kinds[end] in _STOPS and gaps[end + 1] == kind.NO_GAP and kinds[end + 1] not in _CLOSERS:
                    break
                end += 1
            else:
                break
        return end

    def _after_note(self, place: int) -> int:
        """Return where a note such as [3] or [citation needed] ends, or 0 if there is none."""
        if self._gaps[place] != kind.NO_GAP and (
            self._gaps[place] == kind.LINE or self._kinds[place + 1] != kind.NUMBER
        ):
            return 0
        for end in range(place + 1, place + _LONGEST_NOTE + 2):
            if self._gaps[end] == kind.PARAGRAPH:
                break
            if self._words[end] in "]］":
                has_page = self._words[end + 1] == ":" and self._gaps[end + 1 : end + 3] == kind.NO_GAP * 2
                return end + 3 if has_page and self._kinds[end + 2] == kind.NUMBER else end + 1
        return 0

    def _judge(self, place: int, end: int) -> bool:
        """Whether the stop, with all up to `end`, ends a sentence. Note it if it is part of a word."""
        kinds, gaps = self._kinds, self._gaps
        following = self._following(end)
        if kinds[place] == kind.DOTTED:
            ends = self._ends_after_abbreviation(place, following)
        elif kinds[place] == kind.FULL_STOP and gaps[place] == kind.NO_GAP and kinds[place - 1] in _WORDS + kind.NUMBER:
            ends = self._judge_full_stop(place - 1, end, following)
        elif kinds[place] == kind.TIGHT_STOP:
            ends = not (self._words[place] == "．" and self._is_item(place - 1))
        elif kinds[place] == kind.ELLIPSIS and _ARABIC_LETTER.match(self._words[following]):
            # In this script it is mostly a pause, and no capital can say otherwise.
            ends = False
        else:
            is_aside = kinds[place] == kind.ELLIPSIS or (self._words[place] == "!" and kinds[place - 1] == kind.CAPITAL)
            ends = kinds[following] != kind.SMALL or (following == place + 1 and not is_aside)
        # Of several stops, the last counts, and is no abbreviation's.
        last = place + len(kinds[place + 1 : end].rstrip(_NOT_STOPS))
        if last > place:
            is_plain = kinds[last] == kind.TIGHT_STOP or (kinds[last] == kind.STOP and following == last + 1)
            ends = kinds[following] != kind.SMALL or is_plain
        if not ends or self._enclosed[last] or kinds[end] == kind.COMMA:
            return False
        return gaps[end] != kind.NO_GAP or kinds[last] == kind.TIGHT_STOP or self._ends_without_a_space(last, end)

    def _following(self, end: int) -> int:
        """Return the place of the next word, or -1 at the end of a paragraph."""
        for place in range(end, end + _LONGEST_LEAD_IN + 1):
            if self._gaps[place] == kind.PARAGRAPH:
                return -1
            if self._kinds[place] not in _LEAD_INS:
                break
        return place

    @property
    def _is_careless(self) -> bool:
        """Whether a small letter may start the next sentence, since one started this."""
        return self._kinds[self._start] == kind.SMALL

    def _ends_without_a_space(self, place: int, end: int) -> bool:
        if self._kinds[end] == kind.IDEOGRAPH:
            return self._kinds[place] != kind.ELLIPSIS
        if end > place + 1 or self._kinds[place] == kind.ELLIPSIS or len(self._words[place - 1]) < 2:
            return False
        return self._kinds[end] == kind.CASELESS or (self._kinds[place - 1] == kind.SMALL and self._opens(end))

    def _judge_full_stop(self, place: int, end: int, following: int) -> bool:
        word, is_last = self._words[place], following < 0
        if not is_last and end == place + 2 and (self._is_item(place) or self._is_ordinal(place, following)):
            belongs, ends = True, False
        elif word in known.ABBREVIATIONS or (word == "al" and self._words[place - 1] in ("et", "et.")):
            belongs, ends = True, self._ends_after_abbreviation(place, following)
        elif not is_last and self._is_abbreviation(place, following):
            ends = self._ends_after_abbreviation(place, following)
            belongs = not ends
        else:
            return self._kinds[following] != kind.SMALL or self._ends_before_a_small_letter(place, following)
        if belongs:
            self.joined.append(place + 1)
        return ends

    def _ends_before_a_small_letter(self, place: int, following: int) -> bool:
        if following > place + 2:
            return False
        length, uses = len(self._words[place]), self._usage.of(self._words[place])
        is_plain = uses.is_plain and uses.continued < uses.seen / 10
        return length > (1 if is_plain else SHORT - 1 if self._is_careless else LONGEST_GUESS)

    def _is_abbreviation(self, place: int, following: int) -> bool:
        word, its_kind = self._words[place], self._kinds[place]
        # Korean's syllables are letters, and its sentences end in a few short words.
        if its_kind == kind.NUMBER or "ᄀ" <= word[0] <= "ᇿ" or "가" <= word[0] <= "힣":
            return False
        uses = self._usage.of(word)
        has_number = self._kinds[following] == kind.NUMBER and following == place + 2 and not self._is_listed(following)
        if has_number and (word.lower() in known.BEFORE_NUMBERS or uses.takes_a_number):
            return True
        # Only the end of a word, as in 20°C or Objective-C, but not J.-P.
        is_compound = self._words[place - 1] == "-" and self._words[place - 2] != "." and len(word) == 1
        if self._gaps[place] == kind.NO_GAP and (is_compound or self._kinds[place - 1] not in _LEAD_INS + _STOPS):
            return False
        if word == "I":
            return self._kinds[place - 1] != kind.SMALL and (self._is_initial(following) or self._is_name(following))
        if len(word) == 1 and (its_kind != kind.SMALL or self._is_initial(following) or self._is_initial(place - 2)):
            return True
        clings = uses.clings and len(word) <= SHORT
        if its_kind == kind.CASELESS:
            # With no capitals to go by, a short verb looks the same. But India's scripts have a stop of their own.
            return clings and "\u0900" <= word[0] <= "\u0b7f"
        if clings and (self._kinds[following] in kind.SMALL + kind.NUMBER or self._is_name(following)):
            return True
        return uses.is_abbreviation(len(word)) or (not uses.is_plain and bool(_NO_VOWEL.fullmatch(word)))

    def _ends_after_abbreviation(self, place: int, following: int) -> bool:
        word = self._words[place]
        if word in known.LEADING or self._kinds[following] != kind.CAPITAL or self._is_initial(following):
            return False
        may_trail = word in known.TRAILING and self._kinds[following - 1] not in _LEAD_INS
        return self._opens(following) or (may_trail and not self._is_name(following))

    def _is_ordinal(self, place: int, following: int) -> bool:
        if not _ORDINAL.fullmatch(self._words[place]) or self._is_listed(following):
            return False
        if self._kinds[following] == kind.SMALL:
            return not self._is_careless
        if self._kinds[following] == kind.NUMBER:
            return self._words[following + 1] == "." or self._words[place - 1] == "."
        if self._kinds[following] != kind.CAPITAL or self._opens(following):
            return False
        word, before = self._words[following], self._words[place - 1].lower()
        if word in known.AFTER_ORDINALS or (before in known.BEFORE_ORDINALS and self._words[place - 2] != "I"):
            return True
        return self._usage.writes_ordinals or self._usage.of(word).follows_ordinals

    def _is_item(self, place: int) -> bool:
        """Whether it numbers an item of a list, or a heading."""
        word, before = self._words[place], self._words[place - 1]
        lead_in = self._kinds[self._start : place] if place - self._start <= _LONGEST_LEAD_IN else kind.SMALL
        is_first = not lead_in.strip(_LEAD_INS + kind.OTHER) and bool(_ITEM.fullmatch(word))
        if is_first or (before in _COLONS and word == "1") or (before in (";", "；") and self._is_listed(place)):
            self._expect_after(place)
            return True
        return False

    def _expect_after(self, place: int) -> None:
        if self._words[place].isdecimal():
            self._last_item, self._next_number = place, str(int(self._words[place]) + 1)

    def _is_listed(self, place: int) -> bool:
        """Whether it is the number that a list has reached."""
        is_due = self._words[place] == self._next_number and place - self._last_item <= _LONGEST_ITEM
        return is_due and self._is_marked(place)

    def _is_marked(self, place: int) -> bool:
        return self._words[place + 1] in (".", "．", ")") and self._gaps[place + 2] != kind.PARAGRAPH

    def _starts_an_item(self, place: int) -> bool:
        """The items of a list need no stops if each has its line."""
        if self._gaps[place] != kind.LINE:
            return False
        is_first = self._words[place] == "1" and self._kinds[place - 1] != kind.SMALL and self._is_marked(place)
        if is_first or self._is_listed(place):
            self._expect_after(place)
            return True
        return False

    def _is_initial(self, place: int) -> bool:
        return (
            place >= 0
            and len(self._words[place]) == 1
            and self._kinds[place] in _WORDS
            and self._words[place + 1] == "."
        )

    def _opens(self, place: int) -> bool:
        word = self._words[place]
        return self._kinds[place] == kind.CAPITAL and (word in known.OPENERS or self._usage.of(word).opens_sentences)

    def _is_name(self, place: int) -> bool:
        return self._kinds[place] == kind.CAPITAL and self._usage.of(self._words[place]).is_name

    def _find_enclosed(self) -> bytearray:
        """Mark what is in brackets or quotation marks that the sentence goes on after."""
        words, enclosed = self._words, bytearray(len(self._words))
        has_particles = kind.IDEOGRAPH in self._kinds or kind.CASELESS in self._kinds
        brackets = among(self._kinds, kind.OPENING + kind.CLOSING + kind.QUOTE * has_particles)
        opened: dict[str, int] = {}
        for place in np.flatnonzero(brackets).tolist():
            start = opened.pop(words[place], None)
            if start is None:
                if words[place] in _PAIRS or words[place] in '"＂':
                    opened[_PAIRS.get(words[place], words[place])] = place
            elif place - start <= _LONGEST_ASIDE and kind.PARAGRAPH not in self._gaps[start + 1 : place + 1]:
                self._opening_marks.add(start)
                if self._gaps[place + 1] != kind.PARAGRAPH and self._goes_on(start, place + 1):
                    enclosed[start:place] = b"\1" * (place - start)
            elif words[place] in '"＂':
                opened[words[place]] = place
        return enclosed

    def _goes_on(self, start: int, end: int) -> bool:
        words, kinds = self._words, self._kinds
        if words[start] in "(（":
            # Right-to-left text is often typed with its brackets the wrong way round.
            if kind.CASELESS in kinds[start:end]:
                return False
            is_inside = self._gaps[start] != kind.PARAGRAPH and kinds[start - 1] not in _STOPS + kind.QUOTE
            return is_inside and not (kinds[end - 2] in _STOPS and kinds[end] == kind.CAPITAL)
        if kinds[end] in kind.IDEOGRAPH + kind.CASELESS and known.PARTICLE.match(words[end]):
            return True
        is_introduced = words[start - 1] in _COLONS and self._gaps[start] != kind.PARAGRAPH
        if is_introduced or self._gaps[end] != kind.NO_GAP:
            return False
        last = end
        while last < end + _LONGEST_NOTE and kinds[last] in _WORDS + kind.IDEOGRAPH + kind.NUMBER:
            last += 1
        # A colon after the verb introduces the next quotation instead.
        return last > end and words[last] not in _COLONS and bool(known.SAYING.search(words[last - 1][-4:]))
