from lexattr._reference.extension.text import TextCoder as TextCoder
