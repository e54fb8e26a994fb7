"""Links ELF objects into the two blocks that MicroPython's loader takes: code, and constant data."""

import io
from dataclasses import dataclass, field
from typing import Any

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

from julet_host.board.native.mpy import CODE, DATA, FIRMWARE_SYMBOLS, WORD_BYTES, Address, Blocks
from julet_host.board.native.relocations import ABSOLUTE, RELATIVE, RISCV_LOWER, RISCV_UPPER
from julet_host.errors import InputError


class NativeError(InputError):
    """The native module cannot be made."""


@dataclass(eq=False)
class _Section:
    name: str
    content: bytes
    alignment: int
    is_writable: bool
    relocations: list["_Relocation"] = field(default_factory=list)
    block: int = DATA
    offset: int = 0


@dataclass(frozen=True)
class _Symbol:
    name: str
    section: _Section | None  # None if another object defines it
    value: int


@dataclass(frozen=True)
class _Relocation:
    at: int
    kind: int
    symbol: _Symbol
    addend: int


class _Linker:
    def __init__(self, objects: list[bytes]) -> None:
        self._globals: dict[str, _Symbol] = {}
        for content in objects:
            self._read(ELFFile(io.BytesIO(content)))

    def _read(self, elf: Any) -> None:
        self._machine = elf["e_machine"]
        sections = {}
        for index, part in enumerate(elf.iter_sections()):
            if part["sh_flags"] & SH_FLAGS.SHF_ALLOC:
                is_writable = bool(part["sh_flags"] & SH_FLAGS.SHF_WRITE) and ".rel.ro" not in part.name
                sections[index] = _Section(part.name, part.data(), part["sh_addralign"], is_writable)
                sections[index].block = CODE if part.name.startswith(".text") else DATA
        symbols = []
        for entry in elf.get_section_by_name(".symtab").iter_symbols():
            symbols.append(_Symbol(entry.name, sections.get(entry["st_shndx"]), entry["st_value"]))
            if symbols[-1].section and entry["st_info"]["bind"] != "STB_LOCAL":
                self._globals[entry.name] = symbols[-1]
        for part in elf.iter_sections():
            if part["sh_type"] in ("SHT_REL", "SHT_RELA") and part["sh_info"] in sections:
                for each in part.iter_relocations():
                    symbol, addend = symbols[each["r_info_sym"]], each.entry.get("r_addend", 0)
                    relocation = _Relocation(each["r_offset"], each["r_info_type"], symbol, addend)
                    sections[part["sh_info"]].relocations.append(relocation)

    def _resolved(self, symbol: _Symbol) -> _Symbol:
        if symbol.section or symbol.name in FIRMWARE_SYMBOLS:
            return symbol
        if symbol.name not in self._globals:
            raise NativeError(f"nothing defines {symbol.name}")
        return self._globals[symbol.name]

    def _reached_from(self, first: _Section) -> list[_Section]:
        reached = [first]
        for section in reached:
            if section.is_writable:
                raise NativeError(f"a native module has no variables, but {section.name} is one")
            for relocation in section.relocations:
                target = self._resolved(relocation.symbol).section
                if target and relocation.kind != ABSOLUTE[self._machine]:
                    target.block = CODE  # its distance must be known
                if target and target not in reached:
                    reached.append(target)
        return reached

    def _address(self, relocation: _Relocation) -> tuple[int, int]:
        """What the loader counts it from, and how far."""
        symbol = self._resolved(relocation.symbol)
        if not symbol.section:
            return FIRMWARE_SYMBOLS[symbol.name], relocation.addend
        return symbol.section.block, symbol.section.offset + symbol.value + relocation.addend

    def _relocate(self, section: _Section, blocks: Blocks) -> None:
        memory = blocks.contents[section.block]
        uppers = {each.at: each for each in section.relocations if each.kind == RISCV_UPPER}
        for relocation in section.relocations:
            at = section.offset + relocation.at
            base, offset = self._address(relocation)
            if relocation.kind == ABSOLUTE[self._machine]:
                word = int.from_bytes(memory[at : at + WORD_BYTES], "little", signed=True)  # Arm's addend
                memory[at : at + WORD_BYTES] = (word + offset).to_bytes(WORD_BYTES, "little", signed=True)
                blocks.addresses.append(Address(section.block, at // WORD_BYTES, base))
                continue
            origin = at
            if self._machine == "EM_RISCV" and relocation.kind in RISCV_LOWER:
                origin = offset
                base, offset = self._address(uppers[origin - section.offset])
            patch = RELATIVE[self._machine].get(relocation.kind)
            if not patch or base != CODE:
                raise NativeError(f"{section.name} has a relocation of kind {relocation.kind}, which is not handled")
            code = memory[at : at + 8]
            memory[at : at + 8] = patch(int.from_bytes(code, "little"), offset - origin).to_bytes(len(code), "little")

    def link(self, entry: str) -> Blocks:
        first = self._resolved(_Symbol(entry, None, 0)).section
        assert first
        sections = self._reached_from(first)
        blocks = Blocks()
        for section in sections:
            memory = blocks.contents[section.block]
            memory += bytes(-len(memory) % max(section.alignment, 1))
            section.offset = len(memory)
            memory += section.content
            blocks.sections[section.block].append(section.name)
        for section in sections:
            self._relocate(section, blocks)
        return blocks


def link(objects: list[bytes], entry: str) -> Blocks:
    """Keeps only what the function `entry` leads to, and puts that function first, where the loader calls it."""
    return _Linker(objects).link(entry)
