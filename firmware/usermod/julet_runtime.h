// What the generated kernels stand on: viper's pointers and operators, and the way in from a binding.
#ifndef JULET_RUNTIME_H
#define JULET_RUNTIME_H

#include <stddef.h>
#include <stdint.h>

#define JULET_MAX_ARGUMENTS 16

#ifdef __GNUC__
#define JULET_UNUSED __attribute__((unused))
#define JULET_MAY_ALIAS __attribute__((may_alias))
#define JULET_NORETURN __attribute__((noreturn, cold))
#else
#define JULET_UNUSED
#define JULET_MAY_ALIAS
#define JULET_NORETURN __declspec(noreturn)
#endif

// A kernel may see one buffer through pointers of different widths.
typedef uint16_t JULET_MAY_ALIAS julet_item16;
typedef int32_t JULET_MAY_ALIAS julet_item32;
typedef void *julet_buffer;
typedef uint8_t *julet_ptr8;
typedef julet_item16 *julet_ptr16;
typedef julet_item32 *julet_ptr32;

typedef union {
    int32_t number;
    void *address;
} julet_argument;

typedef int32_t (*julet_entry)(const julet_argument *arguments);

// A native module holds only the classes, kernels and constants for whose names JULET_USES_<name> is defined as 1.
#ifdef JULET_NATIVE
#define JULET_USES(name) JULET_USES_##name
#else
#define JULET_USES(name) 1
#endif

#ifndef JULET_ENTRIES
#define JULET_ENTRIES julet_entries
#endif
extern const julet_entry JULET_ENTRIES[];

// On the host, a mistake that is cheap to notice raises an exception instead of ending the interpreter.
#ifdef JULET_HOST
JULET_NORETURN void julet_unset_field(const char *name);
JULET_NORETURN void julet_bad_operand(const char *operation);
#define JULET_SET(field, name) ((field) ? (void)0 : julet_unset_field(name), (field))
#define JULET_REQUIRE(condition, operation) ((condition) ? (void)0 : julet_bad_operand(operation))
#else
#define JULET_SET(field, name) (field)
#define JULET_REQUIRE(condition, operation) ((void)0)
#endif

// For hand-written primitives: a buffer field of `self`.
#define JULET_BUFFER(field) JULET_SET(self->field##_, #field)

static inline int32_t julet_shift_left(int32_t value, int32_t bits) {
#ifdef __SANITIZE_ADDRESS__
    // Python would keep the bits that fall off here.
    JULET_REQUIRE((int32_t)((uint32_t)value << bits) >> bits == value, "<<");
#endif
    return (int32_t)((uint32_t)value << bits);
}

static inline int32_t julet_quotient(int32_t dividend, int32_t divisor) {
    JULET_REQUIRE(dividend >= 0 && divisor > 0, "//");
    return (int32_t)((uint32_t)dividend / (uint32_t)divisor);
}

static inline int32_t julet_remainder(int32_t dividend, int32_t divisor) {
    JULET_REQUIRE(dividend >= 0 && divisor > 0, "%");
    return (int32_t)((uint32_t)dividend % (uint32_t)divisor);
}

#endif
