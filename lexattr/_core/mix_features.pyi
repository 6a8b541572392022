from lexattr._reference.mix_features import FEATURES as FEATURES
