from lexattr._reference.projective import best_heads as best_heads
