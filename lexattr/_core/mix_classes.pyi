from lexattr._reference.mix_classes import BUCKETS as BUCKETS
from lexattr._reference.mix_classes import group_words as group_words
