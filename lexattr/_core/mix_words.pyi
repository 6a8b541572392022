from lexattr._reference.mix_words import PARTS as PARTS
from lexattr._reference.mix_words import SPARE as SPARE
from lexattr._reference.mix_words import Meter as Meter
from lexattr._reference.mix_words import WordModel as WordModel
