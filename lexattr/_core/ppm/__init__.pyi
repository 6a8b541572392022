from lexattr._core.ppm import model as model
