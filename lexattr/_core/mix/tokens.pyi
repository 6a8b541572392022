from lexattr._reference.mix.tokens import TokenizedText as TokenizedText
