from lexattr._reference.mix.messages import MessageCoder as MessageCoder
from lexattr._reference.mix.words import PARTS as PARTS
from lexattr._reference.mix.words import Meter as Meter
from lexattr._reference.mix.words import WordModel as WordModel
