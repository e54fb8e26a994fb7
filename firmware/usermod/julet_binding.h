// The tables in which the generated julet_api.h describes the kernels to a binding.
// The binding first defines julet_name, JULET_NAME, JULET_KERNEL_BASE and JULET_KERNEL_HEAD.
#include "julet_runtime.h"

enum { JULET_NUMBER, JULET_READABLE, JULET_WRITABLE, JULET_OBJECT };
enum { JULET_RETURNS_NONE, JULET_RETURNS_INT, JULET_RETURNS_BOOL };

typedef struct {
    uint8_t kind;
    uint8_t detail; // a buffer's alignment, or an object's row in julet_classes
} julet_type;

typedef struct {
    julet_name name;
    julet_type type;
    uint16_t offset;
    uint16_t owner; // which of the object's references keeps this field's memory alive
} julet_field;

typedef struct {
    JULET_KERNEL_BASE
    julet_name name;
    uint16_t entry;
    uint8_t argument_count;
    uint8_t result;
    const julet_type *arguments;
} julet_kernel;

typedef struct {
    julet_name name;
    uint16_t struct_bytes;
    uint16_t owner_count;
    const julet_field *fields;          // ends with a nameless one
    const julet_kernel *const *methods; // ends with NULL
} julet_class;

typedef struct {
    julet_name name;
    int32_t value;
} julet_constant;

#include "julet_api.h"
