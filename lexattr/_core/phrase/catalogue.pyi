from lexattr._reference.phrase.catalogue import code_codebook as code_codebook
