"""The coding of SUBSET-036 4.3, on buffers of fixed size.

A telegram is an array of 11-bit words in the order of transmission, so position p is the
standard's bit b(n-1-p). `shaping.py` holds the two formats and checks the arguments.
"""

cimport cython
from libc.stdint cimport int16_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from evc.language.tables.words import WORDS

cdef enum:
    MAX_WORDS = 93
    MAX_BYTES = 128
    TAIL_WORDS = 10  # control, scrambling, extra shaping and check bits (4.3.1.2)
    WORD_MASK = 0x7FF
    CONTROL_BITS = 0b001
    CANDIDATES = 1 << 22  # 12 scrambling bits, then 10 extra shaping bits
    LONG_SEARCH_BITS = 7500  # 4.3.4.1 step 1

cdef enum Condition:  # as shaping.Condition
    ALPHABET = 1
    OFF_SYNCH = 2
    APERIODICITY = 4
    UNDER_SAMPLING = 8

cdef enum Verdict:  # as shaping._FAULTS
    GOOD
    BAD_PARITY
    NO_BEGINNING
    BAD_WORD
    UNKNOWN_FORMAT

# A polynomial of degree below 88, as two halves of four words: 32-bit ARM has no wider integer.
cdef struct Polynomial:
    uint64_t high
    uint64_t low

cdef uint64_t HALF_MASK = (<uint64_t>1 << 44) - 1
cdef uint64_t HIGH_MASK = (<uint64_t>1 << 41) - 1  # of a remainder, whose degree is below 85

# 4.3.2.2
cdef uint32_t SEED_FACTOR = 2801775573U
cdef uint32_t SCRAMBLER_TAPS = 0xEA000001U  # h31, h30, h29, h27, h25, h0

cdef uint16_t[1024] word_of_block
cdef int16_t[2048] block_of_word  # -1 for a word that is not valid
memset(block_of_word, 0xFF, sizeof(block_of_word))
for block, word in enumerate(WORDS):
    word_of_block[block] = word
    block_of_word[word] = block


cdef inline bint valid(uint64_t word) noexcept nogil:
    return block_of_word[word & WORD_MASK] >= 0


cdef inline int bit_at(const unsigned char* data, Py_ssize_t position) noexcept nogil:
    return data[position >> 3] >> (7 - (position & 7)) & 1


cdef void unpack(
    const unsigned char* data, Py_ssize_t start, int width, int count, uint16_t* fields
) noexcept nogil:
    """Reads `count` fields of `width` bits, from bit `start` on."""
    cdef Py_ssize_t next_byte = (start >> 3) + 1
    cdef uint32_t held = data[start >> 3]
    cdef int bits = 8 - (start & 7)
    cdef int i
    for i in range(count):
        while bits < width:
            held = held << 8 | data[next_byte]
            next_byte += 1
            bits += 8
        bits -= width
        fields[i] = held >> bits & ((1 << width) - 1)


cdef int pack(const uint16_t* fields, int width, int count, unsigned char* data) noexcept nogil:
    """Writes the fields, then zeros up to whole bytes, and gives the number of bytes."""
    cdef uint32_t held = 0
    cdef int i, bits = 0, size = 0
    for i in range(count):
        held = held << width | fields[i]
        bits += width
        while bits >= 8:
            bits -= 8
            data[size] = held >> bits & 0xFF
            size += 1
    if bits:
        data[size] = held << (8 - bits) & 0xFF
    return size + (bits > 0)


cdef inline uint32_t word_at(const uint16_t* words, int count, int position) noexcept nogil:
    """The 11 bits from `position` on, which may lie in the telegram's first repetition."""
    cdef int index = position // 11
    if index >= count:
        index -= count
    cdef uint32_t pair = words[index] << 11 | words[index + 1 if index + 1 < count else 0]
    return pair >> (11 - position % 11) & WORD_MASK


cdef bint has_longer_run(
    const uint16_t* words, int count, int offset, int most, int examined
) noexcept nogil:
    """Whether more than `most` valid words follow each other, read `offset` bits out of step.

    To look all the way around, examine `count + most` words.
    """
    cdef int i, run = 0
    for i in range(examined):
        run = (run + 1) * valid(word_at(words, count, 11 * i + offset))
        if run > most:
            return True
    return False


cdef inline int ones(uint32_t bits) noexcept nogil:
    cdef int count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


cdef inline uint16_t scramble(uint32_t* state, uint16_t block, bint undo) noexcept nogil:
    """Clocks ten bits through the register of 4.3.2.2 step 3, which feeds back scrambled bits."""
    cdef uint32_t given, made
    cdef uint16_t result = 0
    cdef int i
    for i in range(9, -1, -1):
        given = block >> i & 1
        made = given ^ state[0] >> 31
        state[0] = state[0] << 1 ^ SCRAMBLER_TAPS * (given if undo else made)
        result = result << 1 | made
    return result


cdef inline uint16_t sum_of_others(const uint16_t* blocks, int count) noexcept nogil:
    """4.3.2.2 step 1: what is added to the first block."""
    cdef uint32_t total = 0
    cdef int i
    for i in range(1, count):
        total += blocks[i]
    return total & 0x3FF


cdef Polynomial halves(value):
    return Polynomial(value >> 44, value & HALF_MASK)


@cython.final
cdef class Format:
    """The long or the short format. Polynomials are integers, with x^i as bit i."""

    cdef int bits, words, blocks, off_synch_run, extra_bits
    cdef bint aperiodic
    cdef Polynomial g
    cdef Polynomial[2048] overflow  # t(x) x^85 mod f(x) g(x), for every word t

    def __init__(self, int bits, f, g, int off_synch_run, int extra_bits, bint aperiodic):
        cdef int power, lower
        cdef Polynomial term
        if not 11 * TAIL_WORDS < bits <= 11 * MAX_WORDS or bits % 11:
            raise ValueError(f"no format has {bits} bits")
        self.bits, self.words, self.blocks = bits, bits // 11, bits // 11 - TAIL_WORDS
        self.off_synch_run, self.extra_bits, self.aperiodic = off_synch_run, extra_bits, aperiodic
        self.g = halves(g)
        product = 0
        for power in range(11):
            product ^= (f >> power & 1) * (g << power)
        term = halves(product)
        term.high &= HIGH_MASK
        for power in range(11):
            for lower in range(1 << power):
                self.overflow[1 << power | lower] = Polynomial(
                    self.overflow[lower].high ^ term.high, self.overflow[lower].low ^ term.low
                )
            term = self.shifted(term, 1, 0)

    def shape(self, bytes user_bits not None, int start):
        """The first valid candidate from `start` on, and its telegram; None if there is none."""
        cdef uint16_t[MAX_WORDS] blocks
        cdef uint16_t[MAX_WORDS] words
        cdef unsigned char[MAX_BYTES] shaped
        cdef int found
        self.require(user_bits, 0, 10 * self.blocks)
        unpack(user_bits, 0, 10, self.blocks, blocks)
        with nogil:
            found = self.find_candidate(blocks, max(start, 0), words)
        return None if found < 0 else (found, shaped[:pack(words, 11, self.words, shaped)])

    def broken_conditions(self, bytes shaped_bits not None):
        """The conditions of 4.3.2.5 that a telegram breaks, as flags."""
        cdef uint16_t[MAX_WORDS] words
        self.require(shaped_bits, 0, self.bits)
        unpack(shaped_bits, 0, 11, self.words, words)
        return (
            ALPHABET * (not self.meets_alphabet(words))
            | OFF_SYNCH * (not self.meets_off_synch(words, data_only=False))
            | APERIODICITY * (not self.meets_aperiodicity(words))
            | UNDER_SAMPLING * (not self.meets_under_sampling(words))
        )

    def read(self, bytes data not None, Py_ssize_t start):
        """Receives n bits from `start` on: verdict, where it begins, inversion, user bits."""
        cdef uint16_t[MAX_WORDS] words
        cdef uint16_t[MAX_WORDS] blocks
        cdef unsigned char[MAX_BYTES] user
        cdef int beginning = 0
        cdef bint inverted = False
        self.require(data, start, self.bits)
        cdef Verdict verdict = self.synchronise(data, start, words, &beginning)
        if verdict == GOOD:
            verdict = self.recover(words, blocks, &inverted)
        user_bits = user[:pack(blocks, 10, self.blocks, user)] if verdict == GOOD else b""
        return <int>verdict, beginning, inverted, user_bits

    def search(self, bytes stream not None, Py_ssize_t count):
        """Where the first window that holds a safe telegram starts; -1 if none does."""
        cdef const unsigned char* data = stream
        cdef Py_ssize_t start
        self.require(stream, 0, count)
        with nogil:
            start = self.find_window(data, count)
        return start

    cdef int require(self, bytes data, Py_ssize_t start, Py_ssize_t count) except -1:
        if start < 0 or count < 0 or count > 8 * len(data) - start:
            raise ValueError(f"{len(data)} bytes do not hold {count} bits from bit {start} on")
        return 0

    # Check bits (4.3.2.4)

    cdef inline Polynomial shifted(self, Polynomial r, int by, uint64_t incoming) noexcept nogil:
        """(r(x) x^by + incoming(x)) mod f(x) g(x), for `by` up to 11."""
        cdef const Polynomial* carry = &self.overflow[r.high >> (41 - by)]
        r.high = ((r.high << by | r.low >> (44 - by)) & HIGH_MASK) ^ carry.high
        r.low = ((r.low << by | incoming) & HALF_MASK) ^ carry.low
        return r

    cdef Polynomial remainder(self, const uint16_t* words) noexcept nogil:
        cdef Polynomial r
        cdef int i
        r.high = r.low = 0
        for i in range(self.words):
            r = self.shifted(r, 11, words[i])
        return r

    # Shaping (4.3.2)

    cdef int find_candidate(self, uint16_t* blocks, int start, uint16_t* words) noexcept nogil:
        cdef uint16_t* tail = words + self.blocks
        cdef Polynomial base
        cdef uint32_t state
        cdef int sb, esb, i
        blocks[0] = (blocks[0] + sum_of_others(blocks, self.blocks)) & 0x3FF
        for sb in range(start >> 10, CANDIDATES >> 10):
            memset(tail, 0, TAIL_WORDS * sizeof(uint16_t))
            tail[0], tail[1] = CONTROL_BITS << 8 | sb >> 4, (sb & 15) << 7
            if not valid(tail[0]):
                continue
            state = SEED_FACTOR * <uint32_t>sb
            for i in range(self.blocks):
                words[i] = word_of_block[scramble(&state, blocks[i], False)]
            if not self.meets_off_synch(words, data_only=True):
                continue  # no extra shaping bits can mend that
            base = self.remainder(words)
            for esb in range(max(start - (sb << 10), 0), 1024):
                if (
                    self.complete_tail(tail, base, esb)
                    and self.meets_off_synch(words, data_only=False)
                    and self.meets_aperiodicity(words)
                    and self.meets_under_sampling(words)
                ):
                    return sb << 10 | esb
        return -1

    cdef inline bint complete_tail(self, uint16_t* tail, Polynomial base, int esb) noexcept nogil:
        """Adds the extra shaping bits and their check bits; true if all those words are valid.

        The remainder is linear, so these bits only add their own to `base`; o(x) is g(x).
        """
        cdef uint64_t high = base.high ^ self.overflow[esb].high ^ self.g.high
        cdef uint64_t low = base.low ^ self.overflow[esb].low ^ self.g.low
        cdef bint all_valid
        cdef int i
        high |= <uint64_t>(esb & 7) << 41
        tail[1] = tail[1] & 0x780 | esb >> 3
        all_valid = valid(tail[1])
        for i in range(4):
            tail[2 + i] = high >> (33 - 11 * i) & WORD_MASK
            tail[6 + i] = low >> (33 - 11 * i) & WORD_MASK
            all_valid &= valid(tail[2 + i]) & valid(tail[6 + i])
        return all_valid

    cdef bint meets_alphabet(self, const uint16_t* words) noexcept nogil:  # 4.3.2.5.2
        cdef int i
        for i in range(self.words):
            if not valid(words[i]):
                return False
        return True

    cdef bint meets_off_synch(self, const uint16_t* words, bint data_only) noexcept nogil:
        """4.3.2.5.3"""
        cdef int offset, most, examined
        for offset in range(1, 11):
            most = 2 if offset == 1 or offset == 10 else self.off_synch_run
            examined = self.blocks if data_only else self.words + most
            if has_longer_run(words, self.words, offset, most, examined):
                return False
        return True

    cdef bint meets_aperiodicity(self, const uint16_t* words) noexcept nogil:  # 4.3.2.5.4
        cdef int i, k, there, distance
        if not self.aperiodic:
            return True
        for i in range(self.words):
            for k in range(-3, 4):
                there = 11 * i + 341 + k
                distance = ones(words[i] ^ word_at(words, self.words, there)) + ones(
                    words[(i + 1) % self.words] ^ word_at(words, self.words, there + 11)
                )
                if distance < (3 if k == 0 else 2):
                    return False
        return True

    cdef bint meets_under_sampling(self, const uint16_t* words) noexcept nogil:  # 4.3.2.5.5
        cdef uint16_t[MAX_WORDS] sampled
        cdef int k, position, source, offset
        for k in range(1, 5):
            memset(sampled, 0, sizeof(sampled))
            for position in range(self.bits):
                source = self.bits - 1 - ((self.bits - 1 - position) << k) % self.bits
                sampled[position // 11] |= (
                    (words[source // 11] >> (10 - source % 11) & 1) << (10 - position % 11)
                )
            for offset in range(11):
                if has_longer_run(sampled, self.words, offset, 30, self.words + 30):
                    return False
        return True

    # Receiving (4.3.4.1)

    cdef Py_ssize_t find_window(self, const unsigned char* data, Py_ssize_t count) noexcept nogil:
        """Steps 1 and 3. While the stream repeats, shifting only rotates the same n bits and
        cannot change the verdict, so each stretch of repetition is judged once.
        """
        cdef uint16_t[MAX_WORDS] words
        cdef Py_ssize_t end, start = 0
        cdef int beginning
        for end in range(self.bits, count):
            if bit_at(data, end) != bit_at(data, end - self.bits):
                start = end - self.bits + 1
            elif end + 1 - start - self.bits == (
                self.bits if start > LONG_SEARCH_BITS else self.extra_bits
            ):
                if self.synchronise(data, start, words, &beginning) == GOOD:
                    return start
        return -1

    cdef Verdict synchronise(
        self, const unsigned char* data, Py_ssize_t start, uint16_t* words, int* beginning
    ) noexcept nogil:
        """Steps 2, 4 and 5. A telegram rotated left by s leaves the remainder x^s g(x)."""
        cdef uint16_t[MAX_WORDS] window
        cdef Polynomial r, expected = self.g
        cdef int rotation, i
        unpack(data, start, 11, self.words, window)
        r = self.remainder(window)
        for rotation in range(self.bits):
            if r.high == expected.high and r.low == expected.low:
                beginning[0] = (self.bits - rotation) % self.bits
                for i in range(self.words):
                    words[i] = word_at(window, self.words, beginning[0] + 11 * i)
                return GOOD if self.meets_alphabet(words) else BAD_WORD
            expected = self.shifted(expected, 1, 0)
        return NO_BEGINNING if self.divisible_by_g(r) else BAD_PARITY

    cdef bint divisible_by_g(self, Polynomial r) noexcept nogil:
        cdef int power
        for power in range(9, -1, -1):
            if r.high >> (31 + power) & 1:  # g(x) has degree 75 = 44 + 31
                r.high ^= self.g.high << power | self.g.low >> (44 - power)
                r.low ^= self.g.low << power & HALF_MASK
        return r.high == 0 and r.low == 0

    cdef Verdict recover(
        self, const uint16_t* words, uint16_t* blocks, bint* inverted
    ) noexcept nogil:
        """Steps 7 to 10. The inverse of a valid word is valid."""
        cdef const uint16_t* tail = words + self.blocks
        cdef uint16_t flip = WORD_MASK if tail[0] >> 10 else 0
        cdef uint32_t state = SEED_FACTOR * <uint32_t>(
            ((tail[0] ^ flip) & 0xFF) << 4 | (tail[1] ^ flip) >> 7
        )
        cdef int i
        inverted[0] = flip != 0
        if (tail[0] ^ flip) >> 8 != CONTROL_BITS:
            return UNKNOWN_FORMAT
        for i in range(self.blocks):
            blocks[i] = scramble(&state, block_of_word[words[i] ^ flip], True)
        blocks[0] = (blocks[0] - sum_of_others(blocks, self.blocks)) & 0x3FF
        return GOOD
