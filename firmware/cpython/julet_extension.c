// The CPython extension `_julet_kernels`: offers the generated kernels with the fields and methods of the Python ones.
// Kernels run with the GIL held, because another thread could otherwise replace a buffer that one is reading.
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <setjmp.h>

typedef const char *julet_name;
#define JULET_NAME(name) #name
#define JULET_KERNEL_BASE
#define JULET_KERNEL_HEAD
#include "julet_binding.h"

#define CLASS_SLOTS (sizeof julet_classes / sizeof *julet_classes)

// The kernel's struct follows the owners. An owner is (what was assigned, what holds its memory still).
typedef struct {
    PyObject_HEAD
    const julet_class *class;
    PyObject *owners[];
} Object;

static PyTypeObject *types[CLASS_SLOTS];
static const julet_entry *entries = julet_entries;
static jmp_buf escape;

void julet_unset_field(const char *name) {
    PyErr_Format(PyExc_AttributeError, "%s has not been set", name);
    longjmp(escape, 1);
}

void julet_bad_operand(const char *operation) {
    PyErr_Format(PyExc_ArithmeticError, "a kernel used %s on a number outside its range", operation);
    longjmp(escape, 1);
}

static char *struct_of(PyObject *object) {
    Object *self = (Object *)object;
    return (char *)&self->owners[self->class->owner_count];
}

static PyObject *view_of(PyObject *value, julet_type type, julet_name name, void **address) {
    static int32_t nothing;
    PyObject *view = PyMemoryView_FromObject(value);
    if (!view) {
        return NULL;
    }
    Py_buffer *buffer = PyMemoryView_GET_BUFFER(view);
    *address = buffer->len ? buffer->buf : &nothing;
    if (!PyBuffer_IsContiguous(buffer, 'C')) {
        PyErr_Format(PyExc_ValueError, "%s needs a contiguous buffer", name);
    } else if ((uintptr_t)*address % type.detail) {
        PyErr_Format(PyExc_ValueError, "%s needs a buffer aligned to %d bytes", name, type.detail);
    } else if (type.kind == JULET_WRITABLE && buffer->readonly && buffer->len) {
        PyErr_Format(PyExc_TypeError, "%s needs a writable buffer", name);
    } else {
        return view;
    }
    Py_DECREF(view);
    return NULL;
}

// Converts a value, and returns a new reference that keeps the result valid.
static PyObject *convert(PyObject *value, julet_type type, julet_name name, julet_argument *result) {
    if (type.kind == JULET_NUMBER) {
        long long number = PyLong_AsLongLong(value);
        if (number == -1 && PyErr_Occurred()) {
            return NULL;
        }
        if (number < INT32_MIN || number > INT32_MAX) {
            return PyErr_Format(PyExc_OverflowError, "%s needs a number within 32 bits", name);
        }
        result->number = (int32_t)number;
    } else if (type.kind == JULET_OBJECT) {
        if (Py_TYPE(value) != types[type.detail]) {
            return PyErr_Format(PyExc_TypeError, "%s needs a compiled %s", name, julet_classes[type.detail].name);
        }
        result->address = struct_of(value);
    } else {
        return view_of(value, type, name, &result->address);
    }
    return Py_NewRef(value);
}

static PyObject *get_field(PyObject *object, void *closure) {
    const julet_field *field = closure;
    Object *self = (Object *)object;
    if (field->type.kind == JULET_NUMBER) {
        return PyLong_FromLong(*(int32_t *)(struct_of(object) + field->offset));
    }
    if (!self->owners[field->owner]) {
        return PyErr_Format(PyExc_AttributeError, "%s.%s has not been set", self->class->name, field->name);
    }
    return Py_NewRef(PyTuple_GET_ITEM(self->owners[field->owner], 0));
}

static int set_field(PyObject *object, PyObject *value, void *closure) {
    const julet_field *field = closure;
    if (!value) {
        PyErr_Format(PyExc_TypeError, "%s cannot be deleted", field->name);
        return -1;
    }
    julet_argument converted;
    PyObject *holder = convert(value, field->type, field->name, &converted);
    if (!holder) {
        return -1;
    }
    void *place = struct_of(object) + field->offset;
    if (field->type.kind == JULET_NUMBER) {
        Py_DECREF(holder);
        *(int32_t *)place = converted.number;
        return 0;
    }
    PyObject *owner = Py_BuildValue("ON", value, holder);
    if (!owner) {
        return -1;
    }
    *(void **)place = converted.address;
    Py_XSETREF(((Object *)object)->owners[field->owner], owner);
    return 0;
}

static PyObject *run(const julet_kernel *kernel, const julet_argument *arguments) {
    if (setjmp(escape)) {
        return NULL;
    }
    int32_t result = entries[kernel->entry](arguments);
    if (kernel->result == JULET_RETURNS_NONE) {
        Py_RETURN_NONE;
    }
    return kernel->result == JULET_RETURNS_BOOL ? PyBool_FromLong(result) : PyLong_FromLong(result);
}

static PyObject *call(PyObject *capsule, PyObject *const *values, Py_ssize_t count) {
    const julet_kernel *kernel = PyCapsule_GetPointer(capsule, NULL);
    if (count != kernel->argument_count) {
        return PyErr_Format(PyExc_TypeError, "%s takes %d arguments", kernel->name, kernel->argument_count);
    }
    julet_argument arguments[JULET_MAX_ARGUMENTS];
    PyObject *holders[JULET_MAX_ARGUMENTS];
    int held = 0;
    while (held < count) {
        holders[held] = convert(values[held], kernel->arguments[held], kernel->name, &arguments[held]);
        if (!holders[held]) {
            break;
        }
        held++;
    }
    PyObject *result = held == count ? run(kernel, arguments) : NULL;
    while (held) {
        Py_DECREF(holders[--held]);
    }
    return result;
}

static PyObject *new_object(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    if (PyTuple_GET_SIZE(arguments) || (keywords && PyDict_GET_SIZE(keywords))) {
        return PyErr_Format(PyExc_TypeError, "%s takes no arguments", type->tp_name);
    }
    Object *self = (Object *)type->tp_alloc(type, 0);
    for (size_t row = 0; self && row < CLASS_SLOTS; row++) {
        if (types[row] == type) {
            self->class = &julet_classes[row];
        }
    }
    return (PyObject *)self;
}

static int traverse(PyObject *object, visitproc visit, void *arg) {
    Object *self = (Object *)object;
    for (int owner = 0; self->class && owner < self->class->owner_count; owner++) {
        Py_VISIT(self->owners[owner]);
    }
    Py_VISIT(Py_TYPE(object));
    return 0;
}

static int clear(PyObject *object) {
    Object *self = (Object *)object;
    memset(struct_of(object), 0, self->class->struct_bytes);
    for (int owner = 0; owner < self->class->owner_count; owner++) {
        Py_CLEAR(self->owners[owner]);
    }
    return 0;
}

static void destroy(PyObject *object) {
    PyTypeObject *type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    clear(object);
    type->tp_free(object);
    Py_DECREF(type);
}

// What follows runs once, and what it allocates lasts as long as the process.

static int add_kernel(PyObject *scope, const julet_kernel *kernel) {
    PyMethodDef *definition = PyMem_RawMalloc(sizeof *definition);
    PyObject *capsule = PyCapsule_New((void *)kernel, NULL, NULL);
    if (!definition || !capsule) {
        return PyErr_NoMemory(), -1;
    }
    *definition = (PyMethodDef){kernel->name, (PyCFunction)(void (*)(void))call, METH_FASTCALL, NULL};
    PyObject *function = PyCFunction_New(definition, capsule);
    if (function && PyType_Check(scope)) {
        function = PyInstanceMethod_New(function);
    }
    return function ? PyObject_SetAttrString(scope, kernel->name, function) : -1;
}

static JULET_UNUSED int add_class(PyObject *module, size_t row, const char *full_name) {
    const julet_class *class = &julet_classes[row];
    size_t count = 0;
    while (class->fields[count].name) {
        count++;
    }
    PyGetSetDef *fields = PyMem_RawCalloc(count + 1, sizeof *fields);
    if (!fields) {
        return PyErr_NoMemory(), -1;
    }
    for (size_t at = 0; at < count; at++) {
        fields[at] = (PyGetSetDef){class->fields[at].name, get_field, set_field, NULL, (void *)&class->fields[at]};
    }
    PyType_Slot slots[] = {
        {Py_tp_new, new_object}, {Py_tp_dealloc, destroy}, {Py_tp_traverse, traverse},
        {Py_tp_clear, clear},    {Py_tp_getset, fields},   {0, NULL},
    };
    int size = (int)(sizeof(Object) + class->owner_count * sizeof(PyObject *) + class->struct_bytes);
    PyType_Spec spec = {full_name, size, 0, Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC, slots};
    PyObject *type = PyType_FromSpec(&spec);
    types[row] = (PyTypeObject *)type;
    for (const julet_kernel *const *method = class->methods; type && *method; method++) {
        if (add_kernel(type, *method) < 0) {
            return -1;
        }
    }
    return PyModule_AddObjectRef(module, class->name, type);
}

PyMODINIT_FUNC PyInit__julet_kernels(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_julet_kernels", "julet's compiled kernels.", -1};
    PyObject *module = PyModule_Create(&definition);
#define ADD_CLASS(name, row) || add_class(module, row, "_julet_kernels." #name) < 0
#define ADD_FUNCTION(name, kernel) || add_kernel(module, &kernel) < 0
#define ADD_CONSTANT(name, value) || PyModule_AddIntConstant(module, #name, value) < 0
    if (!module JULET_CLASSES(ADD_CLASS) JULET_FUNCTIONS(ADD_FUNCTION) JULET_CONSTANTS(ADD_CONSTANT)) {
        Py_XDECREF(module);
        return NULL;
    }
    return module;
}
