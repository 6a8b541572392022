from lexattr._reference.mix.numbers import code_numbers as code_numbers
