from lexattr._reference.extension.description import TreeCoder as TreeCoder
