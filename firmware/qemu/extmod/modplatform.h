// Stands in for a header that MicroPython's source distribution lacks.
#define MICROPY_PLATFORM_COMPILER "GCC"
