from lexattr._reference.common.rangecoder import MAX_TOTAL as MAX_TOTAL
from lexattr._reference.common.rangecoder import RangeCoder as RangeCoder
