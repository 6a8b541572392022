from lexattr._reference.phrase.messages import MessageCoder as MessageCoder
