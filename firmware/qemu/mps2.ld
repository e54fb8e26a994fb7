/* Arm's MPS2 boards. QEMU loads each segment where it runs, so nothing is copied at reset. */
MEMORY {
    CODE : ORIGIN = 0x00000000, LENGTH = 1M
    RAM : ORIGIN = 0x20000000, LENGTH = 4M
}
profile_start = 0x00100000; /* a 32-bit count for each halfword of CODE */
audio_start = 0x00300000;
audio_end = 0x00400000;
flash_end = flash_start + 16M; /* flash_start differs between the boards */

ENTRY(reset)
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > CODE
    .ARM.exidx : { *(.ARM.exidx*) } > CODE
    code_end = .;
    .stack (NOLOAD) : { stack_bottom = .; . += 32K; stack_top = .; } > RAM
    .data : { *(.data*) } > RAM
    .bss (NOLOAD) : { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(16); bss_end = .; } > RAM
    heap_start = .;
    heap_end = ORIGIN(RAM) + LENGTH(RAM);
}
