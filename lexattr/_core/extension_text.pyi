from lexattr._reference.extension_text import TextCoder as TextCoder
