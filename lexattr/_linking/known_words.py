"""The few words that sentences are found by before anything is learned. The lists of abbreviations leave out stops."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These lead to something, so they end no sentence.
LEADING = _words(
    """Mr Mrs Ms Messrs Mme Mlle Dr Prof Rev Hon Mt Gen Col Capt Lt Sgt Gov Sen Rep Hr Sra Doç डॉ
    vs cf Cf viz approx bzw vgl Vgl e.g. i.e. z.B. d.h. т.е. ул проф англ"""
)
# These close something, so a capital after them is likely to start a sentence.
TRAILING = _words("etc usw Jr Inc Ltd Corp Esq a.m. p.m. т.д. т.п. др гг")
ABBREVIATIONS = LEADING | TRAILING | _words("St Sr Co Jan Feb Aug Sept Oct Nov Dec Fig Vol Nr Mio Mrd pp ca")
# In any case. Most are also words, and are abbreviations only before a number.
BEFORE_NUMBERS = _words(
    """no nos nr p art ch chap sec fig figs eq eqs vol vols ref op tab tel ext para abb abs kap núm pág
    jan feb mar apr jun jul aug sep sept oct nov dec рис табл стр гл ст см тел"""
)
OPENERS = _words(
    """The A An This That These Those There It Its He His She Her They Their We Our You Your I My
    But And However Then Yet So In On At As If When While After What Why How Der Die Das Er Sie Es"""
)
# German's nouns have capitals, so its ordinals are the hardest to tell from the end of a sentence.
BEFORE_ORDINALS = _words("am im vom zum zur beim ins der die das dem den des seinem seinen ihrem ihren")
AFTER_ORDINALS = _words(
    "Januar Jänner Februar März April Mai Juni Juli August September Oktober November Dezember Jahrhundert Jahrhunderts"
)

# What carries a sentence on after a quotation: a particle, unless it is only the start of a longer word;
PARTICLE = re.compile(
    "と(?!ころ[がで]|ても|にかく|もかく|りあえず|うとう|つぜん)|って|など|なんて|の(?!ち)|を|が|は(?!い|じめ)|に|的|之类|之類|이?라[고는며]|하[고며]|고$|며$"
)
# or in Chinese, a clause that ends in a verb of saying.
SAYING = re.compile(
    "(?:(?<![小听聽传傳街知味])[说說道]|[问問答喊叫嚷吼想曰]|表示|指出|解[释釋]|补充|補充|强调|強調)"
    "(?:[着著了]|[我你他她][们們]?)?$"
)
