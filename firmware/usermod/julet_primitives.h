// Hand-written replacements for single kernels. Each must give the integers of the Python kernel.
//
// A kernel's C name is <module>__<function> or <Class>__<method>, a number field is `self-><field>_`, and a buffer
// field is JULET_BUFFER(<field>). To replace a kernel, define JULET_PRIMITIVE_<name> and the function, under
// JULET_HAS_<name> and a test for the architecture.

#if defined(JULET_HAS_checksum__sum_words) && !defined(JULET_NO_PRIMITIVES)
#define JULET_PRIMITIVE_checksum__sum_words
// Viper has no wrapping 32-bit sum, so the Python kernel carries between halves.
static inline void checksum__sum_words(julet_buffer image, int32_t first, int32_t end, julet_buffer sums) {
    const julet_item32 *word = (julet_ptr32)image + first;
    int32_t left = end - first;
    uint32_t sum = 0, running = 0;
#if defined(__thumb2__) && defined(__GNUC__)
    // One load and sixteen additions for 32 bytes.
#define JULET_ADD(reg) "add %[sum], " reg "\n add %[running], %[sum]\n"
#define JULET_ADD_EIGHT                                                                                                \
    "ldmia %[word]!, {r2-r6, r8, r10, r12}\n" JULET_ADD("r2") JULET_ADD("r3") JULET_ADD("r4") JULET_ADD("r5")          \
        JULET_ADD("r6") JULET_ADD("r8") JULET_ADD("r10") JULET_ADD("r12")
    for (; left >= 32; left -= 32) {
        __asm__(JULET_ADD_EIGHT JULET_ADD_EIGHT JULET_ADD_EIGHT JULET_ADD_EIGHT
                : [word] "+r"(word), [sum] "+r"(sum), [running] "+r"(running)
                :
                : "r2", "r3", "r4", "r5", "r6", "r8", "r10", "r12", "memory");
    }
#endif
    for (; left > 0; left--) {
        sum += (uint32_t)*word++;
        running += sum;
    }
    julet_ptr16 halves = sums;
    halves[0] = (uint16_t)sum;
    halves[1] = (uint16_t)(sum >> 16);
    halves[2] = (uint16_t)running;
    halves[3] = (uint16_t)(running >> 16);
}
#endif

#ifndef JULET_NO_PRIMITIVES
#include "julet_primitives_neural.h"
#include "julet_primitives_scoring.h"
#include "julet_primitives_spectrum.h"
#endif
