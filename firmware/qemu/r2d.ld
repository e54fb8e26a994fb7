/* Renesas R2D-PLUS: 64 MB of SDRAM, of which the top 48 MB stand in for flash. QEMU starts the code at 0x8c800000. */
heap_start = 0x8c100000;
heap_end = 0x8c800000;
audio_start = 0x8cf00000;
audio_end = 0x8d000000;
flash_end = 0x90000000;

ENTRY(reset)
SECTIONS {
    . = 0x8c800000;
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
    .data : { *(.data*) *(.got*) }
    .tbss : { *(.tbss*) }
    .bss (NOLOAD) : { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(16); bss_end = .; }
    .stack (NOLOAD) : { stack_bottom = .; . += 128K; stack_top = .; }
    /DISCARD/ : { *(.note*) *(.eh_frame*) }
}
