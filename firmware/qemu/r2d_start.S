! SH-4: reset, faults, and the setjmp that MicroPython's exceptions need.
    .section .vectors, "ax"
    .global reset
reset:
    mova vectors, r0
    ldc r0, vbr
    mov.l status, r0
    ldc r0, sr
    mov.l double_precision, r0
    lds r0, fpscr
    mov.l stack, r15
    mov.l start, r0
    jmp @r0
    nop
    .balign 4
status: .long 0x400000f0 ! privileged, faults allowed, interrupts masked
double_precision: .long 0x00080000 ! as the ABI wants it between functions
stack: .long stack_top
start: .long start_board
vectors:

    .org vectors + 0x100
    stc spc, r4
    mov.l explain, r0
    jmp @r0
    nop
explain: .long explain_fault

    .text
    .global setjmp, _setjmp, longjmp
setjmp:
_setjmp:
    add #52, r4
    .irp saved, fr15, fr14, fr13, fr12
    fmov.s \saved, @-r4
    .endr
    sts.l pr, @-r4
    .irp saved, r15, r14, r13, r12, r11, r10, r9, r8
    mov.l \saved, @-r4
    .endr
    rts
    mov #0, r0

longjmp:
    .irp saved, r8, r9, r10, r11, r12, r13, r14, r15
    mov.l @r4+, \saved
    .endr
    lds.l @r4+, pr
    .irp saved, fr12, fr13, fr14, fr15
    fmov.s @r4+, \saved
    .endr
    rts
    mov r5, r0

    .section .note.GNU-stack, "", @progbits
