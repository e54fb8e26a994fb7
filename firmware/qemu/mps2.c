// Arm's MPS2 boards: AN385 (Cortex-M3), AN386 (Cortex-M4) and AN500 (Cortex-M7).
#include "board.h"

#define UART_DATA REGISTER(uint32_t, 0x40004000)
#define UART_STATE REGISTER(uint32_t, 0x40004004)
#define UART_CONTROL REGISTER(uint32_t, 0x40004008)
#define UART_INTERRUPT_CLEAR REGISTER(uint32_t, 0x4000400c)
#define UART_BAUD_DIVIDER REGISTER(uint32_t, 0x40004010)
enum { UART_TX_FULL = 1, UART_RX_FULL = 2, UART_TX_ENABLE = 1, UART_RX_ENABLE = 2, UART_RX_INTERRUPT_ENABLE = 8 };
enum { UART_RX_IRQ_BIT = 1 };

enum { CLOCK = 0x40000000, STOPWATCH = 0x40001000 };
#define TIMER_ENABLE(timer) REGISTER(uint32_t, timer)
#define TIMER_VALUE(timer) REGISTER(uint32_t, timer + 4)
#define TIMER_RELOAD(timer) REGISTER(uint32_t, timer + 8)

#define SYSTICK_CONTROL REGISTER(uint32_t, 0xe000e010)
#define SYSTICK_RELOAD REGISTER(uint32_t, 0xe000e014)
#define NVIC_ENABLE REGISTER(uint32_t, 0xe000e100)
#define NVIC_DISABLE REGISTER(uint32_t, 0xe000e180)
#define NVIC_CLEAR_PENDING REGISTER(uint32_t, 0xe000e280)
#define CONFIGURATION REGISTER(uint32_t, 0xe000ed14)
#define FAULT_STATUS REGISTER(uint32_t, 0xe000ed28)
#define COPROCESSOR_ACCESS REGISTER(uint32_t, 0xe000ed88)
enum { SYSTICK_RUN = 7, SYSTICK_PAUSE = 6, TRAP_MISALIGNED = 8, FAULT_MISALIGNED = 1 << 24, FPU_ACCESS = 0xf << 20 };

enum { TICKS_PER_SAMPLE = 97, INSTRUCTIONS_PER_SAMPLE = 15 }; // the second is the length of take_sample

__attribute__((used)) static volatile uint32_t sample_count;

int board_read(void) {
    // The masked interrupt still ends WFI, so an idle board leaves the host's CPU idle too.
    __asm__ volatile("cpsid i");
    NVIC_ENABLE = UART_RX_IRQ_BIT;
    for (;;) {
        UART_INTERRUPT_CLEAR = UART_RX_FULL;
        NVIC_CLEAR_PENDING = UART_RX_IRQ_BIT;
        if (UART_STATE & UART_RX_FULL) {
            break;
        }
        __asm__ volatile("wfi");
    }
    NVIC_DISABLE = UART_RX_IRQ_BIT;
    __asm__ volatile("cpsie i");
    return UART_DATA;
}

void board_write(char character) {
    while (UART_STATE & UART_TX_FULL) {
    }
    UART_DATA = character;
}

uint32_t board_ticks(void) {
    return ~TIMER_VALUE(CLOCK);
}

uint64_t board_instructions(uint32_t ticks) {
    return (uint64_t)ticks * 40; // 25 MHz
}

void board_start_stopwatch(bool is_profiling) {
    sample_count = 0;
    if (is_profiling) {
        SYSTICK_CONTROL = SYSTICK_RUN;
    }
    TIMER_RELOAD(STOPWATCH) = UINT32_MAX;
}

uint64_t board_stop_stopwatch(void) {
    uint32_t ticks = ~TIMER_VALUE(STOPWATCH);
    SYSTICK_CONTROL = SYSTICK_PAUSE;
    return board_instructions(ticks) - sample_count * INSTRUCTIONS_PER_SAMPLE;
}

void board_spin(uint32_t turns) {
    __asm__ volatile(".syntax unified\n 1: subs %0, #1\n bne 1b" : "+l"(turns) : : "cc");
}

// Counts the interrupted address. Viper's code lies in the heap, and is all counted at address 0.
__attribute__((naked)) static void take_sample(void) {
    __asm__(".syntax unified\n"
            "ldr r0, [sp, #24]\n ldr r1, =code_end\n cmp r0, r1\n sbcs r1, r1\n ands r0, r1\n lsls r0, r0, #1\n"
            "ldr r1, =profile_start\n ldr r2, [r1, r0]\n adds r2, #1\n str r2, [r1, r0]\n"
            "ldr r1, =sample_count\n ldr r2, [r1]\n adds r2, #1\n str r2, [r1]\n bx lr\n .ltorg");
}

__attribute__((used)) static void explain_fault(const uint32_t *saved) {
    report_fault(FAULT_STATUS & FAULT_MISALIGNED ? "misaligned access" : "fault", saved[6]);
}

__attribute__((naked)) static void fault(void) {
    __asm__("mov r0, sp\n bl explain_fault");
}

void reset(void) {
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= FPU_ACCESS;
    __asm__ volatile("isb");
#endif
#ifndef __ARM_FEATURE_UNALIGNED
    CONFIGURATION |= TRAP_MISALIGNED; // Cortex-M0+ code runs on the Cortex-M3, which then faults as the M0+ would
#endif
    UART_BAUD_DIVIDER = 16;
    UART_CONTROL = UART_TX_ENABLE | UART_RX_ENABLE | UART_RX_INTERRUPT_ENABLE;
    (void)UART_DATA; // tells QEMU that input is welcome
    TIMER_RELOAD(CLOCK) = TIMER_RELOAD(STOPWATCH) = UINT32_MAX;
    TIMER_ENABLE(CLOCK) = TIMER_ENABLE(STOPWATCH) = 1;
    SYSTICK_RELOAD = TICKS_PER_SAMPLE - 1;
    run_micropython();
}

__attribute__((section(".vectors"), used)) static const void *const vectors[16] = {
    stack_top, reset, [2 ... 14] = fault, take_sample,
};
