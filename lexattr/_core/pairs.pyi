from lexattr._reference.pairs import SCORE_BITS as SCORE_BITS
from lexattr._reference.pairs import SIGNIFICANT_COUNT as SIGNIFICANT_COUNT
from lexattr._reference.pairs import PairCounts as PairCounts
