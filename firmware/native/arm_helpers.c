// The routines that Arm's compilers call for what the processor lacks. Only those that are called are linked.
#include <stddef.h>
#include <stdint.h>

#ifdef __arm__
void *memset(void *to, int byte, size_t size);
void *memmove(void *to, const void *from, size_t size);

#define ALSO_ALIGNED(name, ...)                                                                                        \
    void name##4(__VA_ARGS__) __attribute__((alias(#name)));                                                           \
    void name##8(__VA_ARGS__) __attribute__((alias(#name)))

void __aeabi_memset(void *to, size_t size, int byte) {
    memset(to, byte, size);
}
ALSO_ALIGNED(__aeabi_memset, void *, size_t, int);

void __aeabi_memclr(void *to, size_t size) {
    memset(to, 0, size);
}
ALSO_ALIGNED(__aeabi_memclr, void *, size_t);

void __aeabi_memcpy(void *to, const void *from, size_t size) {
    memmove(to, from, size);
}
ALSO_ALIGNED(__aeabi_memcpy, void *, const void *, size_t);

// The remainder is in the upper half. A divisor of zero gives zero, as the divide instruction does.
uint64_t __aeabi_uidivmod(uint32_t rest, uint32_t divisor) {
    uint32_t quotient = 0;
    int shift = 0;
    if (!divisor) {
        return 0;
    }
    if (rest >> 16 >= divisor) {
        shift = 16;
    }
    if (rest >> shift >> 8 >= divisor) {
        shift += 8;
    }
    if (rest >> shift >> 4 >= divisor) {
        shift += 4;
    }
    for (; shift >= 0; shift -= 4) {
        uint32_t part = divisor << shift;
        quotient <<= 4;
#pragma GCC unroll 4
        for (int bit = 3; bit >= 0; bit--) {
            if (rest >> bit >= part) {
                rest -= part << bit;
                quotient += 1 << bit;
            }
        }
    }
    return (uint64_t)rest << 32 | quotient;
}
uint64_t __aeabi_uidiv(uint32_t, uint32_t) __attribute__((alias("__aeabi_uidivmod")));

uint64_t __aeabi_lmul(uint64_t one, uint64_t other) {
    uint32_t a = (uint16_t)one, b = (uint32_t)one >> 16, c = (uint16_t)other, d = (uint32_t)other >> 16;
    uint32_t upper = b * d + (uint32_t)(one >> 32) * (uint32_t)other + (uint32_t)(other >> 32) * (uint32_t)one;
    return ((uint64_t)upper << 32 | a * c) + ((uint64_t)(a * d) << 16) + ((uint64_t)(b * c) << 16);
}
#endif
