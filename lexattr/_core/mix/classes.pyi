from lexattr._reference.mix.classes import group_words as group_words
