// The inner loops of the neural scorer. julet_primitives.h says how a kernel is replaced.

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__)
#define JULET_NEURAL_DSP
#elif defined(__SSE2__)
#define JULET_NEURAL_SSE2
#include <emmintrin.h>
#endif

#if defined(JULET_HAS_NeuralNetwork___multiply) && defined(__GNUC__)
#define JULET_PRIMITIVE_NeuralNetwork___multiply
#define JULET_NEURAL_BIAS_ZERO (1 << 29)
#define JULET_NEURAL_HIGHEST 8191

// Each adds a row's products to the sums of the four steps. A row is a multiple of 16 long.
#if defined(JULET_NEURAL_DSP)
// One load brings a pair of values for all four steps, so 16 products take 13 instructions.
#define JULET_PAIR(rotation)                                                                                           \
    "sxtb16 r4, r5" rotation "\n ldmia %[value]!, {r0-r3}\n"                                                           \
    "smlad %[a], r0, r4, %[a]\n smlad %[b], r1, r4, %[b]\n smlad %[c], r2, r4, %[c]\n smlad %[d], r3, r4, %[d]\n"
#define JULET_FOUR "ldr r5, [%[weight]], #4\n" JULET_PAIR("") JULET_PAIR(", ror #8")
#define JULET_SIXTEEN JULET_FOUR JULET_FOUR JULET_FOUR JULET_FOUR
static inline void julet_row(int32_t *sums, const int8_t *weight, const julet_item16 *value, int32_t columns) {
    const int8_t *end = weight + columns;
    __asm__("sub r0, %[end], %[weight]\n tst r0, #16\n bne 2f\n"
            "1:\n" JULET_SIXTEEN "2:\n" JULET_SIXTEEN "cmp %[weight], %[end]\n bne 1b\n"
            : [a] "+&r"(sums[0]), [b] "+&r"(sums[1]), [c] "+&r"(sums[2]), [d] "+&r"(sums[3]), [weight] "+&r"(weight),
            [value] "+&r"(value)
            : [end] "r"(end)
            : "r0", "r1", "r2", "r3", "r4", "r5", "cc", "memory");
}
#elif defined(JULET_NEURAL_SSE2)
#define JULET_PAIR(at, pairs, lane)                                                                                    \
    _mm_madd_epi16(_mm_loadu_si128((const __m128i *)value + (at)), _mm_shuffle_epi32(pairs, 0x55 * (lane)))
#define JULET_FOUR(lane) _mm_add_epi32(JULET_PAIR(2 * (lane), even, lane), JULET_PAIR(2 * (lane) + 1, odd, lane))
static inline void julet_row(int32_t *sums, const int8_t *weight, const julet_item16 *value, int32_t columns) {
    __m128i total = _mm_loadu_si128((const __m128i *)sums);
    for (const int8_t *end = weight + columns; weight != end; weight += 16, value += 64) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)weight);
        __m128i even = _mm_srai_epi16(_mm_slli_epi16(bytes, 8), 8), odd = _mm_srai_epi16(bytes, 8);
        __m128i first = _mm_add_epi32(JULET_FOUR(0), JULET_FOUR(1));
        total = _mm_add_epi32(total, _mm_add_epi32(first, _mm_add_epi32(JULET_FOUR(2), JULET_FOUR(3))));
    }
    _mm_storeu_si128((__m128i *)sums, total);
}
#else
// The empty asm keeps the compiler from loading ahead into registers that a small processor does not have.
#define JULET_PRODUCT(sum, at)                                                                                         \
    sum += factor * value[at];                                                                                         \
    __asm__ volatile("" : "+r"(sum))
#define JULET_COLUMN(from, at)                                                                                         \
    factor = weight[from];                                                                                             \
    JULET_PRODUCT(a, at);                                                                                              \
    JULET_PRODUCT(b, at + 2);                                                                                          \
    JULET_PRODUCT(c, at + 4);                                                                                          \
    JULET_PRODUCT(d, at + 6)
#define JULET_FOUR(from, at)                                                                                           \
    JULET_COLUMN(from, at);                                                                                            \
    JULET_COLUMN(from + 2, at + 1);                                                                                    \
    JULET_COLUMN(from + 1, at + 8);                                                                                    \
    JULET_COLUMN(from + 3, at + 9)
static inline void julet_row(int32_t *sums, const int8_t *weight, const julet_item16 *value, int32_t columns) {
    int32_t a = sums[0], b = sums[1], c = sums[2], d = sums[3], factor;
    for (const int8_t *end = weight + columns; weight != end; weight += 8, value += 32) {
        JULET_FOUR(0, 0);
        JULET_FOUR(4, 16);
    }
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
}
#endif
#undef JULET_PAIR
#undef JULET_FOUR

static inline int32_t julet_rectified(int32_t value) {
#ifdef JULET_NEURAL_DSP
    __asm__("usat %0, #13, %1" : "=r"(value) : "r"(value));
    return value;
#else
    return value < 0 ? 0 : value < JULET_NEURAL_HIGHEST ? value : JULET_NEURAL_HIGHEST;
#endif
}

static inline void NeuralNetwork___multiply(struct NeuralNetwork *self, julet_buffer source,
    int32_t columns, int32_t first, julet_buffer target, int32_t rows, int32_t place, int32_t base) {
    const int8_t *weight = (const int8_t *)JULET_BUFFER(weights) + self->weight_;
    const julet_item32 *biases = (julet_ptr32)JULET_BUFFER(biases) + self->row_;
    const uint8_t *shifts = (julet_ptr8)JULET_BUFFER(shifts) + self->row_;
    for (int32_t row = 0; row < rows; row++, weight += columns) {
        int32_t bias = biases[row] - JULET_NEURAL_BIAS_ZERO, sums[4] = {bias, bias, bias, bias};
        julet_row(sums, weight, (julet_ptr16)source + first, columns);
        julet_ptr16 result = (julet_ptr16)target + 4 * (row & ~1) + (row & 1);
        int32_t shift = shifts[row];
#pragma GCC unroll 4
        for (int step = 0; step < 4; step++) {
            int32_t value = julet_rectified(sums[step] >> shift);
            result[place + 2 * step] = (uint16_t)(base < 0 ? value : julet_rectified(value + result[base + 2 * step]));
        }
    }
    self->weight_ += rows * columns;
    self->row_ += rows;
}
#endif

#if defined(JULET_HAS_NeuralScorer___state_product) && defined(JULET_NEURAL_DSP)
#define JULET_PRIMITIVE_NeuralScorer___group_product
#define JULET_PRIMITIVE_NeuralScorer___state_product
// Vectors start on a word, since their length is even.
static inline int32_t julet_add_pair(int32_t sum, uint32_t weights, int32_t values) {
    __asm__("smlad %0, %1, %2, %0" : "+r"(sum) : "r"(weights), "r"(values));
    return sum;
}

static inline int32_t NeuralScorer___group_product(
    struct NeuralScorer *self, int32_t group, julet_buffer vectors, int32_t first) {
    const julet_item32 *pair = (julet_ptr32)vectors + first / 2, *end = pair + (self->dims_ >> 1);
    const julet_item32 *weights = (julet_ptr32)JULET_BUFFER(group_weights) + group * (self->dims_ >> 2);
    int32_t sum = 0;
    for (; pair != end; pair += 8, weights += 4) {
#pragma GCC unroll 4
        for (int at = 0; at < 4; at++) {
            uint32_t even, odd;
            __asm__("sxtb16 %0, %2\n sxtb16 %1, %2, ror #8" : "=&r"(even), "=r"(odd) : "r"(weights[at]));
            sum = julet_add_pair(julet_add_pair(sum, even, pair[2 * at]), odd, pair[2 * at + 1]);
        }
    }
    return sum;
}

static inline int32_t NeuralScorer___state_product(
    struct NeuralScorer *self, int32_t state, julet_buffer vectors, int32_t first) {
    const julet_item32 *pair = (julet_ptr32)vectors + first / 2, *end = pair + (self->dims_ >> 1);
    const julet_item32 *word = (julet_ptr32)JULET_BUFFER(state_weights) + state * ((self->dims_ * self->state_bits_) >> 5);
    int32_t sum = 0;
    if (self->state_bits_ == 4) {
        for (; pair != end; pair += 8, word += 2) {
#pragma GCC unroll 8
            for (int at = 0; at < 8; at++) {
                sum = julet_add_pair(sum, (uint32_t)word[at / 4] >> 4 * (at % 4) & 0x000F000F, pair[at]);
            }
        }
    }
    for (; pair != end; pair += 8, word++) {
#pragma GCC unroll 8
        for (int at = 0; at < 8; at++) {
            sum = julet_add_pair(sum, (uint32_t)*word >> 2 * at & 0x00030003, pair[at]);
        }
    }
    return sum;
}
#endif
