// What each emulated board provides. Its linker script lays out the memory.
#include <stdbool.h>
#include <stdint.h>

#define REGISTER(type, address) (*(volatile type *)(address))

extern uint8_t bss_start[], bss_end[], heap_start[], heap_end[];
extern uint8_t flash_start[], flash_end[]; // the ROMFS partition
extern uint8_t audio_start[], audio_end[]; // where the host puts a clip, sooner than the UART could
extern uint32_t stack_bottom[], stack_top[];

// The host writes these just below the audio, to make the board as small as a real one. Zero is no limit.
typedef struct {
    uint32_t heap_bytes, flash_bytes;
} limits_t;
#define LIMITS REGISTER(limits_t, (uintptr_t)audio_start - sizeof(limits_t))

int board_read(void);
void board_write(char character);

// Under `-icount shift=0` a nanosecond is an instruction. The clock wraps after 2**32 ticks.
uint32_t board_ticks(void);
uint64_t board_instructions(uint32_t ticks);

// A second timer, whose ticks start with it, so that the same work always gives the same count.
void board_start_stopwatch(bool is_profiling);
uint64_t board_stop_stopwatch(void); // instructions

void board_spin(uint32_t turns); // two instructions a turn

// In main.c
__attribute__((noreturn)) void run_micropython(void);
__attribute__((noreturn)) void report_fault(const char *reason, uint32_t address);

// In meter.c
void meter_reset(void);
