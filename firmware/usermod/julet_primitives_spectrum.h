// The longest loops of the front end. They use the Cortex-M product of 32 by 16 bits, which drops its low 16.

#if defined(__ARM_FEATURE_DSP) && defined(__GNUC__)
#define JULET_SPECTRUM_ZERO (1 << 29)

#ifdef JULET_HAS_Spectrum___weigh_samples
#define JULET_PRIMITIVE_Spectrum___weigh_samples
static inline int32_t Spectrum___weigh_samples(struct Spectrum *self, julet_buffer frame, int32_t count, int32_t centre) {
    const julet_item16 *sample = frame, *window = JULET_BUFFER(window), *order = JULET_BUFFER(order);
    const julet_item16 *end = window + count;
    julet_ptr32 work = JULET_BUFFER(work);
    int32_t kept = self->preemphasis_, offset = (16384 - kept) * centre, total = 0;
    int32_t behind = sample[self->restarts_preemphasis_] * kept + offset;
#pragma GCC unroll 4
    while (window != end) {
        int32_t now = *++sample, value;
        __asm__("smulwb %0, %1, %2" : "=r"(value) : "r"((now << 14) - behind), "r"(*window++));
        work[*order++] = value + JULET_SPECTRUM_ZERO;
        total += (value ^ (value >> 31)) >> 10;
        behind = now * kept + offset;
    }
    return total;
}
#endif

#ifdef JULET_HAS_Spectrum__log
#define JULET_PRIMITIVE_Spectrum__log
// One instruction finds the shift that brings a value to between 256 and 511.
static inline int32_t Spectrum__log(struct Spectrum *self, int32_t value, int32_t exponent) {
    int32_t zeros = __builtin_clz(value = value < 1 ? 1 : value), index = ((uint32_t)value << zeros >> 23) - 256;
    return (((julet_ptr16)JULET_BUFFER(logs))[index] + (exponent + 31 - zeros) * 45426 + 32) >> 6;
}
#endif

#ifdef JULET_HAS_Spectrum___combine
#define JULET_PRIMITIVE_Spectrum___combine
// Shifting a value up by 4 makes the 16 dropped bits the twiddle's 12, and pushes its bias out of the word.
#define JULET_TURN(pair, turn, out_re, out_im)                                                                         \
    __asm__("ldrd %[x], %[im], [%[at]]\n"                                                                              \
            "lsl %[x], #4\n"                                                                                           \
            "lsl %[im], #4\n"                                                                                          \
            "smlawb %[re], %[x], %[w], %[one]\n"                                                                       \
            "smlawt %[re], %[im], %[w], %[re]\n"                                                                       \
            "smulwb %[im], %[im], %[w]\n"                                                                              \
            "smulwt %[x], %[x], %[w]\n"                                                                                \
            "sub %[im], %[x]\n"                                                                                        \
            : [re] "=&r"(out_re), [im] "=&r"(out_im), [x] "=&r"(scratch)                                               \
            : [at] "r"(pair), [w] "r"(turn), [one] "r"(1)                                                              \
            : "memory")

static inline uint32_t julet_twiddle(const julet_item16 *sine, int32_t quarter) {
    return (uint16_t)(sine[quarter] - 4096) | (uint32_t)(sine[0] - 4096) << 16;
}

static __attribute__((noinline)) void Spectrum___butterflies(
    julet_ptr32 at, julet_ptr32 end, int32_t span, uint32_t turn1, uint32_t turn2, uint32_t turn3) {
    do {
        int32_t scratch, c_re, c_im, d_re, d_im, b_re, b_im;
        JULET_TURN(at + 2 * span, turn1, c_re, c_im);
        JULET_TURN(at + 3 * span, turn3, d_re, d_im);
        int32_t sum_re = c_re + d_re, sum_im = c_im + d_im, turned_re = c_im - d_im, turned_im = c_re - d_re;
        JULET_TURN(at + span, turn2, b_re, b_im);
        int32_t near_re = at[0] + b_re, near_im = at[1] + b_im, odd_re = at[0] - b_re, odd_im = at[1] - b_im;
        at[0] = near_re + sum_re, at[1] = near_im + sum_im, at += span;
        __asm__("" : "+r"(at)); // one running pointer, not four
        at[0] = odd_re + turned_re, at[1] = odd_im - turned_im, at += span;
        __asm__("" : "+r"(at));
        at[0] = near_re - sum_re, at[1] = near_im - sum_im, at += span;
        __asm__("" : "+r"(at));
        at[0] = odd_re - turned_re, at[1] = odd_im + turned_im, at += span;
        __asm__("" : "+r"(at));
    } while (at < end);
}

static inline void Spectrum___combine(struct Spectrum *self, int32_t span) {
    const julet_item16 *sines = JULET_BUFFER(sines);
    julet_ptr32 work = JULET_BUFFER(work);
    int32_t size = self->size_, quarter = size >> 2, step = size / (2 * span);
    for (int32_t first = 0, angle = 0; first < span; first += 2, angle += step) {
        Spectrum___butterflies(work + first, work + size, span, julet_twiddle(sines + angle, quarter),
            julet_twiddle(sines + 2 * angle, quarter), julet_twiddle(sines + 3 * angle, quarter));
    }
}
#endif
#endif
