"""Writes linked code as a .mpy file of version 6.3, as the loader in MicroPython's py/persistentcode.c reads it."""

from dataclasses import dataclass, field

VERSION = 6, 3  # of MicroPython 1.23 and later
# By their numbers in `sys.implementation._mpy`.
ARCHITECTURES = dict(
    enumerate("x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc".split(), 1)
)
WORD_BYTES = 4

# What the loader can add to a word: the address of a block, of a table, or a place in its table of functions.
CODE, DATA = 0, 2
_FIRST_FUNCTION = 9
FIRMWARE_SYMBOLS = {"mp_qstr_table": 6, "mp_fun_table": 8, "mp_type_type": _FIRST_FUNCTION + 73}

_SMALL_INT_BITS = 31
_VIPER_KIND = 2
_HAS_ADDRESSES, _HAS_DATA = 0x10, 0x20
_END_OF_ADDRESSES = 0xFF


@dataclass(frozen=True, order=True)
class Address:
    """A word that holds an offset, to which the loader adds `base`."""

    block: int
    word: int
    base: int


@dataclass
class Blocks:
    contents: dict[int, bytearray] = field(default_factory=lambda: {CODE: bytearray(), DATA: bytearray()})
    addresses: list[Address] = field(default_factory=list)
    sections: dict[int, list[str]] = field(default_factory=lambda: {CODE: [], DATA: []})  # in their order


def _number(value: int) -> bytes:
    """Seven bits a byte, the highest first, with the top bit set on all but the last."""
    groups = [value >> shift & 0x7F for shift in range(0, max(value.bit_length(), 1), 7)]
    return bytes([*(0x80 | group for group in groups[:0:-1]), groups[0]])


def _addresses(addresses: list[Address]) -> bytes:
    written, following = bytearray(), None
    for address in sorted(addresses):
        moves = (address.block, address.word) != following
        written.append(address.base << 1 | moves)
        if moves:
            written += _number(address.word << 1 | (address.block == DATA))
        following = address.block, address.word + 1
    return bytes([*written, _END_OF_ADDRESSES])


def write_mpy(blocks: Blocks, names: list[str], architecture: str) -> bytes:
    """`names` become the module's table of strings; the first is its source's name."""
    code, data = bytes(blocks.contents[CODE]), bytes(blocks.contents[DATA])
    # On older firmware, only a pointer to its very start keeps the data from the collector.
    code += bytes(-len(code) % WORD_BYTES + WORD_BYTES)
    addresses = [*blocks.addresses, Address(CODE, len(code) // WORD_BYTES - 1, DATA)]
    number = next(number for number, name in ARCHITECTURES.items() if name == architecture)
    return b"".join(
        [
            bytes([ord("M"), VERSION[0], number << 2 | VERSION[1], _SMALL_INT_BITS]),
            _number(len(names)),
            _number(0),  # constant objects
            *(_number(len(name) << 1) + name.encode() + b"\0" for name in names),
            _number(len(code) << 3 | _VIPER_KIND),
            code,
            _number(_HAS_ADDRESSES | _HAS_DATA),
            _number(len(data)),
            data,
            _addresses(addresses),
        ]
    )
