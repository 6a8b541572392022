from lexattr._reference.common.joining import Joiner as Joiner
