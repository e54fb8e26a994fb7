// The little of MicroPython that a native module can count on: what version 6.3 of the .mpy format fixes, on the
// 32-bit ports. It has MicroPython's own names, so that julet_objects.h serves both kinds of module.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef void *mp_obj_t;
typedef size_t qstr;
typedef struct mp_obj_type_t mp_obj_type_t;

typedef struct {
    const mp_obj_type_t *type;
} mp_obj_base_t;

enum { SLOT_MAKE_NEW = 0, SLOT_CALL = 2, SLOT_ATTR = 5, SLOT_KINDS = 12 };

struct mp_obj_type_t {
    mp_obj_base_t base;
    uint16_t flags, name;
    uint8_t slot_numbers[SLOT_KINDS]; // from 1; 0 if the type has no such slot
    const void *slots[2];
};

typedef struct {
    void *buf;
    size_t len;
    int typecode;
} mp_buffer_info_t;

enum { MP_BUFFER_READ = 1, MP_BUFFER_RW = 3, MP_BUFFER_OR_RAISE = 4 };
enum { AS_INT = 2, AS_QSTR = 8 }; // kinds of native value
enum { EMPTY_QSTR = 1 };

// Places in the table of functions that the firmware offers to native code.
enum {
    NONE = 0, FALSE = 1, TRUE = 2, FROM_OBJECT = 3, TO_OBJECT = 4, LOAD_GLOBAL = 7, LOAD_ATTRIBUTE = 9,
    STORE_GLOBAL = 13, CALL = 27, RAISE = 34, CHECK_ARGUMENTS = 44, SET_MEMORY = 50, MOVE_MEMORY = 51,
    REALLOCATE = 52, GET_TYPE = 56, NEW_STRING = 57, GET_BUFFER = 65,
};

// The loader fills in the addresses of these three.
extern void *const mp_fun_table[];
extern const uint16_t mp_qstr_table[];
extern const mp_obj_type_t mp_type_type;

// Kept with the code, as RISC-V code reaches data by its distance, and the loader puts the two apart.
#define WITH_CODE __attribute__((weak, section(".text.addresses")))
WITH_CODE void *const *const firmware = mp_fun_table;
WITH_CODE const uint16_t *const module_qstrs = mp_qstr_table;

#define FIRMWARE(place, result, ...) ((result(*)(__VA_ARGS__))firmware[place])
#define to_object FIRMWARE(TO_OBJECT, mp_obj_t, intptr_t, size_t)
#define call_object FIRMWARE(CALL, mp_obj_t, mp_obj_t, size_t, const mp_obj_t *)
#define mp_load_global FIRMWARE(LOAD_GLOBAL, mp_obj_t, qstr)
#define mp_load_attr FIRMWARE(LOAD_ATTRIBUTE, mp_obj_t, mp_obj_t, qstr)
#define mp_store_global FIRMWARE(STORE_GLOBAL, void, qstr, mp_obj_t)
#define mp_obj_get_type FIRMWARE(GET_TYPE, const mp_obj_type_t *, mp_obj_t)
#define mp_obj_new_str FIRMWARE(NEW_STRING, mp_obj_t, const char *, size_t)
#define mp_get_buffer_raise(object, buffer, flags)                                                                     \
    FIRMWARE(GET_BUFFER, bool, mp_obj_t, mp_buffer_info_t *, size_t)(object, buffer, (flags) | MP_BUFFER_OR_RAISE)

#define MP_OBJ_NULL NULL
#define MP_OBJ_TO_PTR(object) (object)
#define MP_OBJ_FROM_PTR(pointer) ((mp_obj_t)(pointer))
#define mp_const_none firmware[NONE]
#define mp_obj_new_bool(truth) firmware[(truth) ? TRUE : FALSE]

// An odd object is a small integer, in its upper 31 bits.
static inline int32_t mp_obj_get_int(mp_obj_t object) {
    intptr_t bits = (intptr_t)object;
    return bits & 1 ? bits >> 1 : FIRMWARE(FROM_OBJECT, intptr_t, mp_obj_t, size_t)(object, AS_INT);
}

static inline mp_obj_t mp_obj_new_int(int32_t number) {
    intptr_t bits = (intptr_t)((uintptr_t)number << 1 | 1);
    return bits >> 1 == number ? (mp_obj_t)bits : to_object(number, AS_INT);
}

static inline void mp_arg_check_num(size_t count, size_t keyword_count, size_t least, size_t most, bool keywords) {
    if (count < least || count > most || keyword_count) {
        FIRMWARE(CHECK_ARGUMENTS, void, size_t, size_t, uint32_t)(count, keyword_count, least << 17 | most << 1 | keywords);
    }
}

static inline __attribute__((noreturn)) void raise_error(qstr kind, size_t count, const mp_obj_t *values) {
    FIRMWARE(RAISE, void, mp_obj_t)(call_object(mp_load_global(kind), count, values));
    __builtin_unreachable();
}
