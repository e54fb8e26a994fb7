// GCC calls this in every basic block. It counts the edges between them in the form that libFuzzer reads.
#include <stdint.h>

__attribute__((visibility("default"))) uint8_t julet_coverage[1 << 16];

__attribute__((no_sanitize_coverage, no_sanitize("address", "undefined"))) void __sanitizer_cov_trace_pc(void) {
    static uint16_t previous;
    uint16_t here = (uint16_t)((uintptr_t)__builtin_return_address(0) * 40503 >> 4);
    julet_coverage[here ^ previous]++;
    previous = here >> 1;
}
