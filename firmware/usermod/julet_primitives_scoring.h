// The two innermost loops of acoustic scoring. julet_primitives.h says how a kernel is replaced.

#if defined(JULET_HAS_Terms___tabulate_lane) && defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__)
#define JULET_PRIMITIVE_Terms___tabulate_lane
// Two codewords at a time, in the halves of a register.
static inline uint32_t julet_term_pair(uint32_t levels, uint32_t means, uint32_t precisions, uint32_t floors) {
    uint32_t low, high;
    __asm__("ssub16 %[high], %[levels], %[means]\n"
            "smulbb %[low], %[high], %[precisions]\n"
            "smultt %[high], %[high], %[precisions]\n"
            "smultt %[low], %[low], %[low]\n"
            "smultt %[high], %[high], %[high]\n"
            "usat %[low], #12, %[low], asr #6\n"
            "usat %[high], #12, %[high], asr #6\n"
            : [low] "=&r"(low), [high] "=&r"(high)
            : [levels] "r"(levels), [means] "r"(means), [precisions] "r"(precisions));
    return floors + low + (high << 16);
}

static inline void Terms___tabulate_lane(struct Terms *self, int32_t eighths, int32_t codeword, int32_t term) {
    const julet_item32 *means = (julet_ptr32)JULET_BUFFER(means) + codeword / 2;
    const julet_item32 *precisions = (julet_ptr32)JULET_BUFFER(precisions) + codeword / 2;
    const julet_item32 *floors = (julet_ptr32)JULET_BUFFER(floors) + codeword / 2;
    julet_item32 *terms = (julet_ptr32)JULET_BUFFER(terms) + term / 2;
    uint32_t levels = (uint32_t)eighths * 0x10001;
#pragma GCC unroll 32
    for (int pair = 0; pair < 32; pair++) {
        terms[pair] = (int32_t)julet_term_pair(levels, means[pair], precisions[pair], floors[pair]);
    }
}
#endif

#if defined(JULET_HAS_Mixtures___rank_stream) && defined(__GNUC__)
#define JULET_PRIMITIVE_Mixtures___rank_stream
// A pointer for each bank makes a look-up three instructions. The empty asm keeps the compiler from folding the
// pointers back into one, which takes four.
#define JULET_BANKS(terms)                                                                                             \
    const julet_item16 *a = (terms), *b = a + 256, *c = a + 512, *d = a + 768;                                         \
    __asm__("" : "+r"(b), "+r"(c), "+r"(d))
#define JULET_RUN(code)                                                                                                \
    (a[code[0]] + a[code[1]] + a[code[2]] + a[code[3]] + b[code[4]] + b[code[5]] + b[code[6]] + b[code[7]] +           \
     c[code[8]] + c[code[9]] + c[code[10]] + c[code[11]] + d[code[12]])

// Returns the worst entry that is now kept.
static inline int32_t julet_keep(int32_t entry, julet_ptr32 top, julet_ptr32 last) {
    julet_ptr32 slot = last;
    for (; slot > top && slot[-1] > entry; slot--) {
        *slot = slot[-1];
    }
    *slot = entry;
    return *last;
}

static inline void Mixtures___rank_stream(
    struct Mixtures *self, int32_t book, int32_t stream, int32_t first, int32_t count) {
    const uint8_t *candidate =
        count < ((julet_ptr16)JULET_BUFFER(book_size))[book] ? JULET_BUFFER(neighbours) : JULET_BUFFER(in_order);
    const uint8_t *end = candidate + first + count;
    const uint8_t *codes = (julet_ptr8)JULET_BUFFER(codes) + ((julet_ptr32)JULET_BUFFER(book_codes))[book];
    const julet_item16 *terms = (julet_ptr16)JULET_BUFFER(terms) + ((julet_ptr16)JULET_BUFFER(stream_term))[stream];
    int32_t lanes = ((julet_ptr16)JULET_BUFFER(stream_lanes))[stream], worst = 0x3FFFFFFF;
    julet_ptr32 top = (julet_ptr32)JULET_BUFFER(top) + stream * self->top_size_, last = top + self->top_size_ - 1;
    for (julet_ptr32 slot = top; slot <= last; slot++) {
        *slot = worst;
    }
    candidate += first;
    if (lanes == 13) {
        JULET_BANKS(terms);
        while (candidate != end) {
            int32_t gaussian = *candidate++;
            const uint8_t *code = codes + gaussian * 13;
            int32_t entry = (JULET_RUN(code) << 8) + gaussian;
            if (entry < worst) {
                worst = julet_keep(entry, top, last);
            }
        }
        return;
    }
    while (candidate != end) {
        int32_t gaussian = *candidate++, cost = 0;
        const uint8_t *code = codes + gaussian * lanes, *end_code = code + lanes;
        const julet_item16 *run = terms;
        // Terms are never negative, so a Gaussian that is already too costly needs no more of them.
        do {
            JULET_BANKS(run);
            cost += JULET_RUN(code);
            code += 13;
            run += 13 * 64;
        } while (code != end_code && cost << 8 < worst);
        if ((cost << 8) + gaussian < worst) {
            worst = julet_keep((cost << 8) + gaussian, top, last);
        }
    }
}
#endif
