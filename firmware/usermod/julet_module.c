// The user C module `_julet_kernels`: offers the generated kernels with the fields and methods of the Python ones.
// Its types and tables lie in flash, and calling a kernel allocates nothing.
#include "py/runtime.h"

static mp_obj_t call(mp_obj_t callee, size_t count, size_t keyword_count, const mp_obj_t *values);

// Above the generated header: MicroPython credits a header's names to the last C file in which it saw a name.
static MP_DEFINE_CONST_OBJ_TYPE(kernel_type, MP_QSTR_function, MP_TYPE_FLAG_NONE, call, call);

typedef qstr_short_t julet_name;
#define JULET_NAME(name) MP_QSTR_##name
#define JULET_KERNEL_BASE mp_obj_base_t base;
#define JULET_KERNEL_HEAD {&kernel_type},
#include "julet_binding.h"

// The kernel's struct follows the owners. The collector ignores a pointer into the middle of a block, such as the
// struct holds, so the owners are what keeps the fields' memory alive.
typedef struct {
    mp_obj_base_t base;
    const julet_class *class;
    mp_obj_t owners[];
} object_t;

static mp_obj_t new_object(const mp_obj_type_t *type, size_t count, size_t keyword_count, const mp_obj_t *values);
static void access_attribute(mp_obj_t object, qstr name, mp_obj_t *slots);

#define DEFINE_TYPE(name, row)                                                                                         \
    static MP_DEFINE_CONST_OBJ_TYPE(type_##name, MP_QSTR_##name, MP_TYPE_FLAG_NONE, make_new, new_object, attr,        \
                                    access_attribute);
JULET_CLASSES(DEFINE_TYPE)

#define TYPE_ROW(name, row) &type_##name,
static const mp_obj_type_t *const types[] = {JULET_CLASSES(TYPE_ROW) NULL};

static char *struct_of(const object_t *self) {
    return (char *)&self->owners[self->class->owner_count];
}

static julet_argument convert(mp_obj_t value, julet_type type, qstr name) {
    julet_argument result;
    if (type.kind == JULET_NUMBER) {
        result.number = mp_obj_get_int(value);
    } else if (type.kind == JULET_OBJECT) {
        if (mp_obj_get_type(value) != types[type.detail]) {
            mp_raise_msg_varg(&mp_type_TypeError, MP_ERROR_TEXT("%q needs a compiled %q"), name,
                              (qstr)julet_classes[type.detail].name);
        }
        result.address = struct_of(MP_OBJ_TO_PTR(value));
    } else {
        mp_buffer_info_t buffer;
        mp_get_buffer_raise(value, &buffer, type.kind == JULET_WRITABLE ? MP_BUFFER_RW : MP_BUFFER_READ);
        if (buffer.len && (uintptr_t)buffer.buf & (type.detail - 1)) {
            mp_raise_msg_varg(&mp_type_ValueError, MP_ERROR_TEXT("%q needs a buffer aligned to %d bytes"), name,
                              type.detail);
        }
        result.address = buffer.buf;
    }
    return result;
}

static mp_obj_t call(mp_obj_t callee, size_t count, size_t keyword_count, const mp_obj_t *values) {
    const julet_kernel *kernel = MP_OBJ_TO_PTR(callee);
    mp_arg_check_num(count, keyword_count, kernel->argument_count, kernel->argument_count, false);
    julet_argument arguments[JULET_MAX_ARGUMENTS];
    for (size_t at = 0; at < count; at++) {
        arguments[at] = convert(values[at], kernel->arguments[at], kernel->name);
    }
    int32_t result = julet_entries[kernel->entry](arguments);
    if (kernel->result == JULET_RETURNS_NONE) {
        return mp_const_none;
    }
    return kernel->result == JULET_RETURNS_BOOL ? mp_obj_new_bool(result) : mp_obj_new_int(result);
}

static mp_obj_t new_object(const mp_obj_type_t *type, size_t count, size_t keyword_count, const mp_obj_t *values) {
    (void)values;
    mp_arg_check_num(count, keyword_count, 0, 0, false);
    const julet_class *class = julet_classes;
    while (class->name != type->name) {
        class++;
    }
    object_t *self = m_malloc0(sizeof(object_t) + class->owner_count * sizeof(mp_obj_t) + class->struct_bytes);
    self->base.type = type;
    self->class = class;
    return MP_OBJ_FROM_PTR(self);
}

// MicroPython's convention: slots[0] is null for a load, and otherwise slots[1] is the value to store.
static void access_field(object_t *self, const julet_field *field, mp_obj_t *slots) {
    void *place = struct_of(self) + field->offset;
    bool is_number = field->type.kind == JULET_NUMBER;
    if (slots[0] == MP_OBJ_NULL) {
        slots[0] = is_number ? mp_obj_new_int(*(int32_t *)place) : self->owners[field->owner];
    } else if (slots[1] != MP_OBJ_NULL) {
        julet_argument value = convert(slots[1], field->type, field->name);
        if (is_number) {
            *(int32_t *)place = value.number;
        } else {
            *(void **)place = value.address;
            self->owners[field->owner] = slots[1];
        }
        slots[0] = MP_OBJ_NULL;
    }
}

static void access_attribute(mp_obj_t object, qstr name, mp_obj_t *slots) {
    object_t *self = MP_OBJ_TO_PTR(object);
    for (const julet_kernel *const *method = self->class->methods; slots[0] == MP_OBJ_NULL && *method; method++) {
        if ((*method)->name == name) {
            slots[0] = MP_OBJ_FROM_PTR(*method);
            slots[1] = object;
            return;
        }
    }
    for (const julet_field *field = self->class->fields; field->name; field++) {
        if (field->name == name) {
            access_field(self, field, slots);
            return;
        }
    }
}

#define CLASS_GLOBAL(name, row) {MP_ROM_QSTR(MP_QSTR_##name), MP_ROM_PTR(&type_##name)},
#define FUNCTION_GLOBAL(name, kernel) {MP_ROM_QSTR(MP_QSTR_##name), MP_ROM_PTR(&kernel)},
#define CONSTANT_GLOBAL(name, value) {MP_ROM_QSTR(MP_QSTR_##name), MP_ROM_INT(value)},
static const mp_rom_map_elem_t globals_table[] = {
    {MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR__julet_kernels)},
    JULET_CLASSES(CLASS_GLOBAL) JULET_FUNCTIONS(FUNCTION_GLOBAL) JULET_CONSTANTS(CONSTANT_GLOBAL)
};
static MP_DEFINE_CONST_DICT(globals, globals_table);

const mp_obj_module_t julet_kernels_module = {{&mp_type_module}, (mp_obj_dict_t *)&globals};
MP_REGISTER_MODULE(MP_QSTR__julet_kernels, julet_kernels_module);
