// MicroPython for QEMU's boards, with the speed options of the stock stm32, mimxrt and rp2 builds.
#include <alloca.h>
#include <stdint.h>

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_EXTRA_FEATURES
#define MICROPY_HW_BOARD_NAME "QEMU"
#define MICROPY_HW_MCU_NAME JULET_CPU
#define MICROPY_PY_SYS_PLATFORM "qemu"

#define MICROPY_ENABLE_GC 1
#define MICROPY_ALLOC_GC_STACK_SIZE 16384 // so that the census in meter.c marks all in one pass
#define MICROPY_OPT_COMPUTED_GOTO 1
#define MICROPY_LONGINT_IMPL MICROPY_LONGINT_IMPL_MPZ
#define MICROPY_FLOAT_IMPL MICROPY_FLOAT_IMPL_FLOAT
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_HAS_FILE_READER 1
#define MICROPY_QSTR_EXTRA_POOL julet_name_pool // from name_pool.py
#define MICROPY_VFS_ROM 1       // bytecode runs in place
#define MICROPY_VFS_ROM_IOCTL 0 // romfs.c has its own

#define MICROPY_ENABLE_SCHEDULER 0
#define MICROPY_KBD_EXCEPTION 0
#define MICROPY_PY_BUILTINS_COMPLEX 0
#define MICROPY_PY_BUILTINS_EXECFILE 0
#define MICROPY_PY_BUILTINS_HELP 0
#define MICROPY_PY_CMATH 0
#define MICROPY_PY_MATH_SPECIAL_FUNCTIONS 0
#define MICROPY_PY_MICROPYTHON_RINGIO 0
#define MICROPY_PY_SYS_STDFILES 0
#define MICROPY_PY_UCTYPES 0

#ifdef __thumb__
#define MICROPY_EMIT_THUMB 1
#ifndef __thumb2__
#define MICROPY_EMIT_THUMB_ARMV7M 0
#endif
#define MICROPY_MAKE_POINTER_CALLABLE(pointer) ((void *)((uintptr_t)(pointer) | 1))
#else
#define MICROPY_NLR_SETJMP 1
#define MICROPY_GCREGS_SETJMP 1
#endif

typedef long mp_off_t;
#define MP_SSIZE_MAX INT32_MAX
#define MP_STATE_PORT MP_STATE_VM
