from lexattr._reference.attraction.pairs import SCORE_BITS as SCORE_BITS
from lexattr._reference.attraction.pairs import SIGNIFICANT_COUNT as SIGNIFICANT_COUNT
from lexattr._reference.attraction.pairs import PairCounts as PairCounts
