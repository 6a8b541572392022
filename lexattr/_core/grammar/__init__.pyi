from lexattr._core.grammar import rules as rules
