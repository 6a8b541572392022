from lexattr._reference.mix_tokens import Text as Text
