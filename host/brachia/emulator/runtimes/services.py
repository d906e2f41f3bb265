"""Thumb stand-ins for the parts of MicroPython that viper code calls, by their mp_fun_table index.

An object is a word, as on the board: 2n + 1 for the integer n. None is 0, a buffer is its address,
and anything else is a handle. Calls and subscripts halt the core, for Python to carry out.
"""

FROM_OBJECT, TO_OBJECT, SWAP_GLOBALS, LOAD_GLOBAL = 3, 4, 5, 7
SUBSCRIPT, IS_TRUE, CALL, DIVIDE = 15, 16, 27, 46
TABLE_ENTRIES = 80

# RAM lies where the M4 never executes, so that Unicorn need not watch stores for changed code.
# It begins with a mailbox of four words, and then each global by the index of its name.
RAM = 0x40000000
GLOBALS = 16
RESUME = 12  # from the start of a service that halts, to where it goes on

TRAP = bytes.fromhex("00de")  # udf


def _halting(service: int) -> str:
    return (
        "4ff0804c"  # mov r12, RAM
        f"{service:02x}23"  # movs r3, service
        "8ce80f00"  # stm r12, {r0-r3}
        "30bf"  # wfi
        "dcf80000 7047"  # ldr r0, [r12]; bx lr
    )


_CODE = {
    FROM_OBJECT: "4208 28bf 4010 7047",  # lsrs r2, r0, #1; it cs; asrcs r0, r0, #1; bx lr
    TO_OBJECT: "4000 0130 7047",  # lsls r0, r0, #1; adds r0, #1; bx lr
    SWAP_GLOBALS: "0020 7047",  # movs r0, #0; bx lr: there is one module, so nothing to swap
    LOAD_GLOBAL: (
        "4ff08041 1031"  # mov r1, RAM; adds r1, GLOBALS
        "51f82000 7047"  # ldr r0, [r1, r0, lsl #2]; bx lr
    ),
    SUBSCRIPT: _halting(SUBSCRIPT),
    IS_TRUE: "4008 18bf 0120 7047",  # lsrs r0, r0, #1; it ne; movne r0, #1; bx lr
    CALL: _halting(CALL),
    DIVIDE: (
        "01b9 00de"  # cbnz r1, +4; udf
        "90fbf1f2"  # sdiv r2, r0, r1
        "02fb1103"  # mls r3, r2, r1, r0
        "13b1"  # cbz r3, done
        "4b40"  # eors r3, r1
        "48bf 013a"  # it mi; submi r2, #1
        "1046 7047"  # done: mov r0, r2; bx lr
    ),
}
SERVICES = {index: bytes.fromhex(code) for index, code in _CODE.items()}

# Takes r0 to r3, a stage and the stack from the six words that follow it, and leaves the stage's
# result in the mailbox.
CALLER = bytes.fromhex(
    "04a6"  # adr r6, words
    "3fce"  # ldm r6!, {r0-r5}
    "ad46"  # mov sp, r5
    "a047"  # blx r4
    "4ff08041"  # mov r1, RAM
    "0860"  # str r0, [r1]
    "30bf 00bf 00bf"  # wfi; nop; nop
)
