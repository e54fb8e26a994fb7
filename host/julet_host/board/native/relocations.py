"""Writes the distance to a symbol into an instruction, for each kind of relocation that the compiler leaves.

The encodings are those of Arm's and RISC-V's ELF supplements.
"""

from collections.abc import Callable

ABSOLUTE = {"EM_ARM": 2, "EM_RISCV": 1}  # R_ARM_ABS32 and R_RISCV_32, which the board's loader finishes
RISCV_UPPER = 23  # R_RISCV_PCREL_HI20
RISCV_LOWER = 24, 25  # R_RISCV_PCREL_LO12_I and _S: their symbol is the instruction that has the upper part

Patch = Callable[[int, int], int]  # from the eight bytes at the place, and the distance, to the new eight


def _signed(value: int, bits: int) -> int:
    return (value & (1 << bits) - 1 ^ 1 << bits - 1) - (1 << bits - 1)


def _scattered(*fields: tuple[int, int, int]) -> Patch:
    """Each field is (its lowest bit in the distance, its width, its lowest bit in the instruction)."""
    reach = max(source + width for source, width, _ in fields)

    def patch(code: int, distance: int) -> int:
        if _signed(distance, reach) != distance:
            raise OverflowError("a branch is out of reach")
        for source, width, target in fields:
            mask = (1 << width) - 1
            code = code & ~(mask << target) | (distance >> source & mask) << target
        return code

    return patch


_THUMB_LONG = _scattered((1, 11, 16), (12, 10, 0), (22, 1, 27), (22, 1, 29), (22, 1, 10))
_THUMB_CONDITIONAL = _scattered((1, 11, 16), (12, 6, 0), (18, 1, 29), (19, 1, 27), (20, 1, 10))
_THUMB_AHEAD = 4  # the program counter reads as this far past the instruction
_BOTH_SIGN_COPIES = 1 << 27 | 1 << 29


def _thumb_long(code: int, distance: int) -> int:
    """BL and B.W. Within 4 MB, the two bits that extend the reach are ones."""
    return _THUMB_LONG(code, distance - _THUMB_AHEAD) | _BOTH_SIGN_COPIES


def _riscv_upper(code: int, distance: int) -> int:
    return _scattered((12, 20, 12))(code, distance + 0x800)  # rounded, since the lower part is signed


def _riscv_lower(code: int, distance: int) -> int:
    return _scattered((0, 12, 20))(code, _signed(distance, 12))


def _riscv_lower_of_store(code: int, distance: int) -> int:
    return _scattered((0, 5, 7), (5, 7, 25))(code, _signed(distance, 12))


def _riscv_call(code: int, distance: int) -> int:
    return _riscv_lower(code >> 32, distance) << 32 | _riscv_upper(code & 0xFFFFFFFF, distance)


RELATIVE: dict[str, dict[int, Patch]] = {
    "EM_ARM": {
        10: _thumb_long,  # R_ARM_THM_CALL
        30: _thumb_long,  # R_ARM_THM_JUMP24
        51: lambda code, distance: _THUMB_CONDITIONAL(code, distance - _THUMB_AHEAD),  # R_ARM_THM_JUMP19
    },
    "EM_RISCV": {
        16: _scattered((1, 4, 8), (5, 6, 25), (11, 1, 7), (12, 1, 31)),  # R_RISCV_BRANCH
        17: _scattered((1, 10, 21), (11, 1, 20), (12, 8, 12), (20, 1, 31)),  # R_RISCV_JAL
        19: _riscv_call,  # R_RISCV_CALL_PLT
        RISCV_UPPER: _riscv_upper,
        RISCV_LOWER[0]: _riscv_lower,
        RISCV_LOWER[1]: _riscv_lower_of_store,
    },
}
