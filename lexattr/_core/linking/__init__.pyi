from lexattr._core.linking import projective as projective
