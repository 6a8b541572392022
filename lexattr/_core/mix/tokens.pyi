from lexattr._reference.mix.tokens import Text as Text
