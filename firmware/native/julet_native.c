// The native module `_julet_native`: the kernels for stock firmware, which copies this code to RAM and calls
// `julet_start`. It has no variables: all that changes lies in the heap.
#include "micropython_abi.h"

// julet_names.h numbers the names as the module's table of strings has them. The build finds them before it is there.
#if __has_include("julet_names.h")
#include "julet_names.h"
#endif
typedef uint16_t julet_name;
#define JULET_NAME(name) JULET_NAMED_##name
#define JULET_QSTR(name) module_qstrs[name]
#define JULET_ENTRY(index) tables.entries[index]
#define JULET_KERNEL_BASE mp_obj_base_t base;
#define JULET_KERNEL_HEAD {&kernel_type},

static mp_obj_t call(mp_obj_t callee, size_t count, size_t keyword_count, const mp_obj_t *values);
static const mp_obj_type_t kernel_type = {{&mp_type_type}, 0, EMPTY_QSTR, {[SLOT_CALL] = 1}, {call}};

#include "julet_binding.h"

WITH_CODE const struct {
    const mp_obj_type_t *type_of_types;
    const julet_entry *entries;
    const julet_class *classes;
    const julet_kernel *const *functions;
    const julet_constant *constants;
    const char *wrong_class, *misaligned;
} tables = {
    &mp_type_type, julet_entries, julet_classes, julet_functions, julet_constants,
    "{} needs a compiled {}", "{} needs a buffer aligned to {} bytes",
};

void *memset(void *to, int byte, size_t size) {
    return FIRMWARE(SET_MEMORY, void *, void *, int, size_t)(to, byte, size);
}

void *memmove(void *to, const void *from, size_t size) {
    return FIRMWARE(MOVE_MEMORY, void *, void *, const void *, size_t)(to, from, size);
}

void *memcpy(void *to, const void *from, size_t size) __attribute__((alias("memmove")));

static void *m_malloc0(size_t size) {
    void *memory = FIRMWARE(REALLOCATE, void *, void *, size_t, bool)(NULL, size, false);
    if (!memory) {
        raise_error(JULET_QSTR(JULET_NAME(MemoryError)), 0, NULL);
    }
    return memset(memory, 0, size);
}

#include "julet_objects.h"

typedef struct {
    mp_obj_type_t type;
    const julet_class *class;
} class_type_t;

static mp_obj_t new_object(const mp_obj_type_t *type, size_t count, size_t keyword_count, const mp_obj_t *values) {
    mp_arg_check_num(count, keyword_count, 0, 0, false);
    return make_object(type, ((const class_type_t *)type)->class);
}

static bool is_instance(mp_obj_t value, size_t row) {
    const mp_obj_type_t *type = mp_obj_get_type(value);
    return type->slot_numbers[SLOT_MAKE_NEW] == 1 && type->slots[0] == new_object &&
           ((const class_type_t *)type)->class == &tables.classes[row];
}

static JULET_NORETURN void refuse(julet_name kind, const char *form, julet_name name, mp_obj_t detail) {
    size_t length = 0;
    while (form[length]) {
        length++;
    }
    mp_obj_t values[] = {to_object(JULET_QSTR(name), AS_QSTR), detail};
    mp_obj_t format = mp_load_attr(mp_obj_new_str(form, length), JULET_QSTR(JULET_NAME(format)));
    mp_obj_t message = call_object(format, 2, values);
    raise_error(JULET_QSTR(kind), 1, &message);
}

static void refuse_object(julet_name name, size_t row) {
    refuse(JULET_NAME(TypeError), tables.wrong_class, name, to_object(JULET_QSTR(tables.classes[row].name), AS_QSTR));
}

static void refuse_buffer(julet_name name, size_t alignment) {
    refuse(JULET_NAME(ValueError), tables.misaligned, name, mp_obj_new_int(alignment));
}

static void add_class(const julet_class *class) {
    class_type_t *made = m_malloc0(sizeof *made);
    made->type.base.type = tables.type_of_types;
    made->type.name = JULET_QSTR(class->name);
    made->type.slot_numbers[SLOT_MAKE_NEW] = 1;
    made->type.slot_numbers[SLOT_ATTR] = 2;
    made->type.slots[0] = new_object;
    made->type.slots[1] = access_attribute;
    made->class = class;
    mp_store_global(made->type.name, made);
}

mp_obj_t julet_start(void) {
    for (size_t row = 0; row < sizeof julet_classes / sizeof *julet_classes; row++) {
        if (tables.classes[row].name) {
            add_class(&tables.classes[row]);
        }
    }
    for (const julet_kernel *const *function = tables.functions; *function; function++) {
        mp_store_global(JULET_QSTR((*function)->name), MP_OBJ_FROM_PTR(*function));
    }
    for (const julet_constant *constant = tables.constants; constant->name; constant++) {
        mp_store_global(JULET_QSTR(constant->name), mp_obj_new_int(constant->value));
    }
    return mp_const_none;
}
