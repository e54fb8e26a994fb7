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

#define JULET_NEURAL_ROWS 16 // BAND_ROWS

// The work of `julet_rows`, which gives some rows' shifted sums for the four steps, and moves on past those rows.
typedef struct {
    const julet_item32 *bias;
    const uint8_t *shift;
    int32_t *sums, *sums_end;
    const julet_item16 *values;
    int32_t columns;
    const int8_t *weight;
} julet_row_work;

#if defined(JULET_NEURAL_DSP)
// One load brings a pair of values for all four steps, so 32 products take 25 instructions. That takes every register.
#define JULET_PAIR(unpack)                                                                                             \
    unpack "\n ldmia r10!, {r0-r3}\n"                                                                                  \
    "smlad r6, r0, r4, r6\n smlad r7, r1, r4, r7\n smlad r8, r2, r4, r8\n smlad lr, r3, r4, lr\n"
#define JULET_FOUR(word) JULET_PAIR("sxtb16 r4, " word) JULET_PAIR("sxtb16 r4, " word ", ror #8")
#define JULET_EIGHT "ldrd r5, r12, [r9], #8\n" JULET_FOUR("r5") JULET_FOUR("r12")
static __attribute__((naked, noinline)) void julet_rows(JULET_UNUSED julet_row_work *work) {
    __asm__("push {r0, r4-r11, lr}\n mov r5, r0\n ldr r9, [r5, #24]\n"
            "1: ldr r0, [r5]\n ldr r6, [r0], #4\n str r0, [r5]\n" // the bias
            "sub r6, r6, #0x20000000\n mov r7, r6\n mov r8, r6\n mov lr, r6\n"
            "ldrd r10, r0, [r5, #16]\n add r11, r9, r0\n tst r0, #16\n bne 3f\n"
            "2:" JULET_EIGHT JULET_EIGHT "3:" JULET_EIGHT JULET_EIGHT "cmp r9, r11\n bne 2b\n"
            "ldr r5, [sp]\n ldrd r0, r1, [r5, #4]\n ldrb r2, [r0], #1\n" // the shift
            "asr r6, r6, r2\n asr r7, r7, r2\n asr r8, r8, r2\n asr r12, lr, r2\n stmia r1!, {r6-r8, r12}\n"
            "strd r0, r1, [r5, #4]\n ldr r0, [r5, #12]\n cmp r0, r1\n bne 1b\n"
            "str r9, [r5, #24]\n pop {r0, r4-r11, pc}\n");
}
#elif defined(JULET_NEURAL_SSE2)
#define JULET_PAIR(at, pairs, lane)                                                                                    \
    _mm_madd_epi16(_mm_loadu_si128((const __m128i *)value + (at)), _mm_shuffle_epi32(pairs, 0x55 * (lane)))
#define JULET_FOUR(lane) _mm_add_epi32(JULET_PAIR(2 * (lane), even, lane), JULET_PAIR(2 * (lane) + 1, odd, lane))
// Adds a row's products to the sums of the four steps.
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

// Rectifies two rows' sums for one step, adds a pair of values to them, and gives the pair of results.
static inline int32_t julet_finish(int32_t low, int32_t high, int32_t base) {
#ifdef JULET_NEURAL_DSP
    __asm__("usat %0, #13, %0\n usat %1, #13, %1\n add %0, %0, %1, lsl #16\n add %0, %2\n usat16 %0, #13, %0"
            : "+&r"(low), "+&r"(high)
            : "r"(base));
    return low;
#else
    low = (low < 0 ? 0 : low) + (base & 0xFFFF);
    high = (high < 0 ? 0 : high) + (base >> 16);
    low = low < JULET_NEURAL_HIGHEST ? low : JULET_NEURAL_HIGHEST;
    return low | (high < JULET_NEURAL_HIGHEST ? high : JULET_NEURAL_HIGHEST) << 16;
#endif
}

#ifndef JULET_NEURAL_DSP
// Apart from its caller, so that the row's loop has every register.
static __attribute__((noinline)) void julet_rows(julet_row_work *work) {
    for (; work->sums != work->sums_end; work->weight += work->columns) {
        int32_t bias = *work->bias++ - JULET_NEURAL_BIAS_ZERO, sums[4] = {bias, bias, bias, bias};
        julet_row(sums, work->weight, work->values, work->columns);
        int32_t shift = *work->shift++;
        for (int step = 0; step < 4; step++) {
            *work->sums++ = sums[step] >> shift;
        }
    }
}
#endif

static inline void NeuralNetwork___multiply(struct NeuralNetwork *self, julet_buffer source, int32_t columns,
    int32_t first, julet_buffer target, int32_t rows, int32_t place, int32_t base) {
    static const int32_t nothing[4] = {0};
    int32_t *sums = JULET_BUFFER(sums);
    julet_row_work work = {(julet_ptr32)JULET_BUFFER(biases) + self->row_, (julet_ptr8)JULET_BUFFER(shifts) + self->row_,
        sums, sums + 4 * JULET_NEURAL_ROWS, (julet_ptr16)source + first, columns,
        (const int8_t *)JULET_BUFFER(weights) + self->weight_};
    julet_ptr32 result = (julet_ptr32)target + place / 2, end = result + 2 * rows;
    const julet_item32 *added = base < 0 ? nothing : (julet_ptr32)target + base / 2;
    while (result != end) {
        work.sums = sums;
        julet_rows(&work);
        for (const int32_t *sum = sums; sum != work.sums_end; sum += 8, result += 4, added += base < 0 ? 0 : 4) {
#pragma GCC unroll 4
            for (int step = 0; step < 4; step++) {
                result[step] = julet_finish(sum[step], sum[4 + step], added[step]);
            }
        }
    }
    self->weight_ += rows * columns;
    self->row_ += rows;
}
#endif

#if defined(JULET_HAS_neural_scorer___code_product) && defined(JULET_NEURAL_DSP)
#define JULET_PRIMITIVE_neural_scorer___byte_product
#define JULET_PRIMITIVE_neural_scorer___code_product
// Both take 16 dimensions at a turn. Vectors start on a word, since their length is even.
#define JULET_PRODUCT_LOOP(turn, ...)                                                                                    \
    const julet_item16 *pair = (julet_ptr16)vectors + first, *end = pair + dims;                                       \
    __asm__("1:\n" turn "cmp %[pair], %[end]\n bne 1b\n"                                                               \
            : [sum] "+&r"(sum), [pair] "+&r"(pair), [word] "+&r"(word)                                                 \
            : [end] "r"(end), ##__VA_ARGS__                                                                            \
            : "r0", "r1", "r2", "r3", "r12", "lr", "cc", "memory")
#define JULET_LOAD_PAIRS "ldmia %[pair]!, {r0-r3}\n"
#define JULET_LOAD_WORD "ldr lr, [%[word]], #4\n"
#define JULET_ADD_PAIR(values) "smlad %[sum], r12, " values ", %[sum]\n"
#define JULET_BYTES(even, odd)                                                                                         \
    JULET_LOAD_WORD "sxtb16 r12, lr\n" JULET_ADD_PAIR(even) "sxtb16 r12, lr, ror #8\n" JULET_ADD_PAIR(odd)
#define JULET_EIGHT_BYTES JULET_LOAD_PAIRS JULET_BYTES("r0", "r1") JULET_BYTES("r2", "r3")
#define JULET_CODE(shift, values) "and r12, %[mask], lr, lsr #" #shift "\n" JULET_ADD_PAIR(values)
#define JULET_EIGHT_CODES(a, b, c, d)                                                                                  \
    JULET_LOAD_PAIRS JULET_CODE(a, "r0") JULET_CODE(b, "r1") JULET_CODE(c, "r2") JULET_CODE(d, "r3")
#define JULET_EIGHT_NIBBLES JULET_LOAD_WORD JULET_EIGHT_CODES(0, 4, 8, 12)

static inline int32_t neural_scorer___byte_product(
    julet_buffer table, int32_t weight, int32_t dims, julet_buffer vectors, int32_t first) {
    const uint8_t *word = (julet_ptr8)table + weight;
    int32_t sum = 0;
    JULET_PRODUCT_LOOP(JULET_EIGHT_BYTES JULET_EIGHT_BYTES);
    return sum;
}

static inline int32_t neural_scorer___code_product(
    julet_buffer table, int32_t half, int32_t bits, int32_t dims, julet_buffer vectors, int32_t first) {
    const julet_item16 *word = (julet_ptr16)table + half;
    int32_t sum = 0;
    if (bits == 4) {
        JULET_PRODUCT_LOOP(JULET_EIGHT_NIBBLES JULET_EIGHT_NIBBLES, [mask] "r"(0x000F000F));
    } else {
        JULET_PRODUCT_LOOP(JULET_LOAD_WORD JULET_EIGHT_CODES(0, 2, 4, 6) JULET_EIGHT_CODES(8, 10, 12, 14),
            [mask] "r"(0x00030003));
    }
    return sum;
}
#endif
