from lexattr._reference.common.rangecoder import RangeCoder as RangeCoder
