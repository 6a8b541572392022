from lexattr._reference.rangecoder import MAX_TOTAL as MAX_TOTAL
from lexattr._reference.rangecoder import RangeCoder as RangeCoder
