//! The start-up symbols of Microsoft's C runtime that wine's libraries lack. With them
//! `scripts/check-platforms` links for Windows on Linux. No released program has this code.

#![no_std]

core::arch::global_asm!(
    r#"
    .text
    .globl _DllMainCRTStartup
_DllMainCRTStartup:
    mov eax, 1
    ret

    .data
    .globl _fltused, _tls_index, "??_7type_info@@6B@"
    .balign 8
"??_7type_info@@6B@": .quad 0
_fltused: .long 0
_tls_index: .long 0

    # The linker sorts these sections by name, so each pair encloses those of the program.
    .section .tls, "dw"
    .balign 64
tls_start: .quad 0
    .section .tls$ZZZ, "dw"
tls_end: .quad 0
    .section .CRT$XLA, "dr"
    .balign 8
tls_callbacks: .quad 0
    .section .CRT$XLZ, "dr"
    .quad 0

    # The loader's directory of thread-local storage.
    .section .rdata$T, "dr"
    .globl _tls_used
    .balign 8
_tls_used: .quad tls_start, tls_end, _tls_index, tls_callbacks + 8, 0
"#
);
