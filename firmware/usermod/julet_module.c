// The user C module `_julet_kernels`: offers the generated kernels with the fields and methods of the Python ones.
// Its types and tables lie in flash.
#include "py/runtime.h"

static mp_obj_t call(mp_obj_t callee, size_t count, size_t keyword_count, const mp_obj_t *values);

// Above the generated header: MicroPython credits a header's names to the last C file in which it saw a name.
static MP_DEFINE_CONST_OBJ_TYPE(kernel_type, MP_QSTR_function, MP_TYPE_FLAG_NONE, call, call);

typedef qstr_short_t julet_name;
#define JULET_NAME(name) MP_QSTR_##name
#define JULET_KERNEL_BASE mp_obj_base_t base;
#define JULET_KERNEL_HEAD {&kernel_type},
#define JULET_QSTR(name) (name)
#define JULET_ENTRY(index) julet_entries[index]
#include "julet_binding.h"
#include "julet_objects.h"

static mp_obj_t new_object(const mp_obj_type_t *type, size_t count, size_t keyword_count, const mp_obj_t *values) {
    (void)values;
    mp_arg_check_num(count, keyword_count, 0, 0, false);
    const julet_class *class = julet_classes;
    while (class->name != type->name) {
        class++;
    }
    return make_object(type, class);
}

#define DEFINE_TYPE(name, row)                                                                                         \
    static MP_DEFINE_CONST_OBJ_TYPE(type_##name, MP_QSTR_##name, MP_TYPE_FLAG_NONE, make_new, new_object, attr,        \
                                    access_attribute);
JULET_CLASSES(DEFINE_TYPE)

#define TYPE_ROW(name, row) &type_##name,
static const mp_obj_type_t *const types[] = {JULET_CLASSES(TYPE_ROW) NULL};

static bool is_instance(mp_obj_t value, size_t row) {
    return mp_obj_get_type(value) == types[row];
}

static void refuse_object(julet_name name, size_t row) {
    mp_raise_msg_varg(&mp_type_TypeError, MP_ERROR_TEXT("%q needs a compiled %q"), (qstr)name,
                      (qstr)julet_classes[row].name);
}

static void refuse_buffer(julet_name name, size_t alignment) {
    mp_raise_msg_varg(&mp_type_ValueError, MP_ERROR_TEXT("%q needs a buffer aligned to %d bytes"), (qstr)name,
                      (int)alignment);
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
