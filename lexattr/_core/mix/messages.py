"""messages.pxi is built into `words`, whose insides it uses."""

from lexattr._core.mix.words import MessageCoder as MessageCoder
