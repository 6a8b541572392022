from lexattr._reference.mix.features import FEATURES as FEATURES
