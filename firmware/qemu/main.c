// Starts MicroPython, and gives it a console.
#include <string.h>

#include "board.h"
#include "py/cstack.h"
#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "shared/readline/readline.h"
#include "shared/runtime/pyexec.h"

enum { STACK_MARGIN_BYTES = 2048 };

// Not registered as a built-in module, so that one core serves firmware with the kernels and without.
extern const mp_obj_module_t julet_kernels_module __attribute__((weak));

int mp_hal_stdin_rx_chr(void) {
    return board_read();
}

mp_uint_t mp_hal_stdout_tx_strn(const char *text, size_t length) {
    for (size_t at = 0; at < length; at++) {
        board_write(text[at]);
    }
    return length;
}

void report_fault(const char *reason, uint32_t address) {
    // In the raw REPL's framing of an error, so that the host hears of it at once.
    mp_printf(&mp_plat_print, "\x04the processor stopped: %s at 0x%08x\n\x04", reason, (unsigned)address);
    for (;;) {
        board_read();
    }
}

void nlr_jump_fail(void *exception) {
    report_fault("uncaught exception", (uintptr_t)exception);
}

void run_micropython(void) {
    memset(bss_start, 0, bss_end - bss_start);
    for (;;) {
        mp_cstack_init_with_top(stack_top, (stack_top - stack_bottom) * sizeof(uint32_t) - STACK_MARGIN_BYTES);
        gc_init(heap_start, LIMITS.heap_bytes ? heap_start + LIMITS.heap_bytes : heap_end);
        meter_reset();
        mp_init();
        mp_obj_list_append(mp_sys_path, MP_OBJ_NEW_QSTR(MP_QSTR__slash_rom));
        if (&julet_kernels_module) {
            mp_obj_dict_store(MP_OBJ_FROM_PTR(&MP_STATE_VM(mp_loaded_modules_dict)),
                              MP_OBJ_NEW_QSTR(MP_QSTR__julet_kernels), MP_OBJ_FROM_PTR(&julet_kernels_module));
        }
        readline_init0();
        while (!(pyexec_mode_kind == PYEXEC_MODE_RAW_REPL ? pyexec_raw_repl() : pyexec_friendly_repl())) {
        }
        mp_printf(&mp_plat_print, "MPY: soft reboot\n");
        mp_deinit();
    }
}
