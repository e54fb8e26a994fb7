// Renesas R2D-PLUS, with the SH7751R of the T-Engine on which Embedded Julius ran.
#include "board.h"

// The console is the SM501's 16550, because QEMU's model of the CPU's own UART drops input when its FIFO is full.
#define UART_DATA REGISTER(uint32_t, 0xb3e30000)
#define UART_STATUS REGISTER(uint32_t, 0xb3e30014)
enum { UART_RX_READY = 1, UART_TX_EMPTY = 0x20 };

enum { CLOCK, STOPWATCH };
#define TIMERS_RUNNING REGISTER(uint8_t, 0xffd80004)
#define TIMER_VALUE(timer) REGISTER(uint32_t, 0xffd8000c + 12 * timer)
#define TIMER_CONTROL(timer) REGISTER(uint16_t, 0xffd80010 + 12 * timer)

#define EXCEPTION_CODE REGISTER(uint32_t, 0xff000024)
enum { MISALIGNED_READ = 0xe0, MISALIGNED_WRITE = 0x100 };

// The only C library for SH-4 is glibc. Its maths functions need these, and would otherwise bring in all the rest.
const uint32_t __fpscr_values[2] = {0, 0x00080000}; // single and double precision
const uintptr_t __stack_chk_guard = 0x6a756c74;

void __stack_chk_fail(void) {
    report_fault("stack overwritten", (uintptr_t)__builtin_return_address(0));
}

int board_read(void) {
    while (!(UART_STATUS & UART_RX_READY)) {
    }
    return UART_DATA & 0xff;
}

void board_write(char character) {
    while (!(UART_STATUS & UART_TX_EMPTY)) {
    }
    UART_DATA = (uint8_t)character;
}

uint32_t board_ticks(void) {
    return ~TIMER_VALUE(CLOCK);
}

uint64_t board_instructions(uint32_t ticks) {
    return (uint64_t)ticks * 200 / 3; // 15 MHz
}

void board_start_stopwatch(bool is_profiling) {
    (void)is_profiling;
    TIMER_VALUE(STOPWATCH) = UINT32_MAX;
}

uint64_t board_stop_stopwatch(void) {
    return board_instructions(~TIMER_VALUE(STOPWATCH));
}

void board_spin(uint32_t turns) {
    __asm__ volatile("1: dt %0\n bf 1b" : "+r"(turns) : : "t");
}

void explain_fault(uint32_t address) {
    uint32_t code = EXCEPTION_CODE;
    report_fault(code == MISALIGNED_READ || code == MISALIGNED_WRITE ? "misaligned access" : "fault", address);
}

void start_board(void) {
    static uint32_t thread_storage[8];
    __builtin_set_thread_pointer(thread_storage);
    TIMER_CONTROL(CLOCK) = 0;
    TIMER_CONTROL(STOPWATCH) = 0;
    TIMERS_RUNNING = 1 << CLOCK | 1 << STOPWATCH;
    run_micropython();
}
