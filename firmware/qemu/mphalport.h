#include <stdint.h>

#define mp_hal_pin_obj_t int // there are no pins
// The console is polled, so Ctrl-C cannot interrupt a running program.
#define mp_hal_set_interrupt_char(character) ((void)0)
