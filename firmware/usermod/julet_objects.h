// Kernels as MicroPython objects, for the user C module and the native module alike. Calling one allocates nothing.
// The binding defines JULET_QSTR(name), JULET_ENTRY(index) and the three functions that are only declared here.

// The kernel's struct follows the owners. The collector ignores a pointer into the middle of a block, such as the
// struct holds, so the owners are what keeps the fields' memory alive.
typedef struct {
    mp_obj_base_t base;
    const julet_class *class;
    mp_obj_t owners[];
} object_t;

static bool is_instance(mp_obj_t value, size_t row);
static JULET_NORETURN void refuse_object(julet_name name, size_t row);
static JULET_NORETURN void refuse_buffer(julet_name name, size_t alignment);

static char *struct_of(const object_t *self) {
    return (char *)&self->owners[self->class->owner_count];
}

static julet_argument convert(mp_obj_t value, julet_type type, julet_name name) {
    julet_argument result;
    if (type.kind == JULET_NUMBER) {
        result.number = mp_obj_get_int(value);
    } else if (type.kind == JULET_OBJECT) {
        if (!is_instance(value, type.detail)) {
            refuse_object(name, type.detail);
        }
        result.address = struct_of(MP_OBJ_TO_PTR(value));
    } else {
        mp_buffer_info_t buffer;
        mp_get_buffer_raise(value, &buffer, type.kind == JULET_WRITABLE ? MP_BUFFER_RW : MP_BUFFER_READ);
        if (buffer.len && (uintptr_t)buffer.buf & (type.detail - 1)) {
            refuse_buffer(name, type.detail);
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
    int32_t result = JULET_ENTRY(kernel->entry)(arguments);
    if (kernel->result == JULET_RETURNS_NONE) {
        return mp_const_none;
    }
    return kernel->result == JULET_RETURNS_BOOL ? mp_obj_new_bool(result) : mp_obj_new_int(result);
}

static mp_obj_t make_object(const mp_obj_type_t *type, const julet_class *class) {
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
        if (JULET_QSTR((*method)->name) == name) {
            slots[0] = MP_OBJ_FROM_PTR(*method);
            slots[1] = object;
            return;
        }
    }
    for (const julet_field *field = self->class->fields; field->name; field++) {
        if (JULET_QSTR(field->name) == name) {
            access_field(self, field, slots);
            return;
        }
    }
}
