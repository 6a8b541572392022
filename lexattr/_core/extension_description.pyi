from lexattr._reference.extension_description import TreeCoder as TreeCoder
