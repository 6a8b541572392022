from lexattr._reference.linking.projective import best_heads as best_heads
