from lexattr._reference.linking.lattice import cheapest_path as cheapest_path
