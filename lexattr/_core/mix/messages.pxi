# Codes messages with a trained model, which is only read. From one row to the next, nothing needs the GIL.

cdef enum:
    STORED = 0xFF


@cython.final
cdef class Desk:
    """All that one call writes on."""

    cdef tuple separators  # Which `text` borrows.
    cdef TokenizedText text
    cdef RangeCoder encoder
    cdef Coder decoder
    cdef TextWalk walk
    cdef Buffer ranks, copies
    cdef bint has_copies

    def __cinit__(self, WordModel model, tuple separators, bint has_copies):
        self.separators, self.text, self.has_copies = separators, TokenizedText((), separators), has_copies
        self.encoder, self.ranks, self.copies = RangeCoder(), Buffer(), Buffer()
        self.walk = TextWalk(model, self.encoder, False, False)

    cdef Coder* start_encoding(self) noexcept nogil:
        cdef Coder* coder = &self.encoder.state
        coder.range, coder.low, coder.position = UINT64_MAX, 0, 0
        return coder

    cdef int encode_words(self, const uint8_t* message, size_t size) except -1 nogil:
        forget_text(self.text)
        self.text.split(message, size)
        self.walk.start(&self.encoder.state)
        cdef uint16_t* ranks = <uint16_t*>self.ranks.reserve(self.text.word_count * sizeof(uint16_t))
        return self.walk.encode(self.text, ranks, NULL)

    cdef double measure(self, const uint8_t* text, size_t size) except -1 nogil:
        cdef Coder* coder = self.start_encoding()
        check_size(size)
        if self.has_copies:
            code_bit(coder, 0, CHANCE_OF_COPIES)
        self.encode_words(text, size)
        return tell(coder)

    cdef int write_one_way(self, const uint8_t* rest, size_t size, size_t copy_count, Sink* output) except -1 nogil:
        cdef Coder* coder = self.start_encoding()
        narrow(coder, 0, STORED, 256)
        if self.has_copies:
            code_bit(coder, copy_count > 0, CHANCE_OF_COPIES)
        if copy_count:
            code_copies(coder, self.copies, copy_count, UINT32_MAX)
        self.encode_words(rest, size)
        size = finish(coder)
        memcpy(room_for(output, size), coder.data, size)
        output.size += size
        return 0

    cdef int write(self, Job job, const uint8_t* message, size_t size) except -1 nogil:
        cdef Sink* output = &job.output
        cdef size_t start = output.size
        check_size(size)
        self.write_one_way(message, size, 0, output)
        cdef size_t middle = output.size
        cdef size_t count = find_copies(message, size, &job.scratch, self.copies) if self.has_copies else 0
        if count:
            size = cut_copies(message, size, <Copy*>self.copies.data, count, room_for(&job.scratch, size))
            self.write_one_way(job.scratch.data, size, count, output)
            size, output.size = output.size - middle, middle
            if size < middle - start:
                memcpy(output.data + start, output.data + middle, size)
                output.size = start + size
        return 0

    cdef int read(self, Job job, const uint8_t* code, size_t size, size_t limit) except -1 nogil:
        cdef size_t count = 0
        start_decoding(&self.decoder, code, size)
        narrow(&self.decoder, 0, STORED, 256)
        if self.has_copies and code_bit(&self.decoder, 0, CHANCE_OF_COPIES):
            count = code_copies(&self.decoder, self.copies, 0, limit)
        self.walk.start(&self.decoder)
        self.walk.decode(limit)
        cdef const uint8_t* rest = <uint8_t*>self.walk.output.reserve(0)
        return restore_copies(rest, self.walk.output_size, <Copy*>self.copies.data, count, limit, &job.output)


cdef void forget_text(TokenizedText text) noexcept nogil:
    """Empty only the slots that were used, since one long row leaves the table large."""
    cdef size_t word, slot
    for word in range(text.word_count):
        slot = text.words[word].hash & (text.slot_count - 1)
        while text.slots[slot]:
            text.slots[slot] = 0
            slot = (slot + 1) & (text.slot_count - 1)
    text.token_count = text.word_count = text.letter_size = 0


cdef inline int check_size(size_t size) except -1 nogil:
    if size >= UINT32_MAX:
        with gil:
            raise ValueError("a text of 4 GiB or more cannot be coded in one piece")
    return 0


@cython.final
cdef class MessageCoder(RowCoder):
    cdef tuple arguments

    def __cinit__(self, WordModel model not None, separators, bint has_copies):
        self.arguments = (model, tuple(separators), has_copies)

    cdef Job start_job(self):
        cdef Job job = Job()
        job.tools = Desk(*self.arguments)
        return job

    cdef int write(self, Job job, const uint8_t* message, size_t size) except -1 nogil:
        return (<Desk>job.tools).write(job, message, size)

    cdef int read(self, Job job, const uint8_t* code, size_t size, size_t limit) except -1 nogil:
        return (<Desk>job.tools).read(job, code, size, limit)

    cdef double measure(self, Job job, const uint8_t* text, size_t size) except -1 nogil:
        return (<Desk>job.tools).measure(text, size)
