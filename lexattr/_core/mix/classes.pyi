from lexattr._reference.mix.classes import BUCKETS as BUCKETS
from lexattr._reference.mix.classes import group_words as group_words
