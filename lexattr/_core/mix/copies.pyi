from lexattr._reference.mix.copies import find_copies as find_copies
