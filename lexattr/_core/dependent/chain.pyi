from lexattr._reference.dependent.chain import ChainModel as ChainModel
