from lexattr._reference.mix_numbers import code_numbers as code_numbers
