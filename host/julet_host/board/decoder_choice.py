"""Chooses what of the decoder a board needs, and how its kernels will run."""

from collections.abc import Collection
from dataclasses import dataclass

from julet_host.board.decoder_files import compile_decoder, decoder_version
from julet_host.board.native import mpy
from julet_host.board.native.compiler import MODULE, native_module
from julet_host.board.native.linker import NativeError
from julet_host.board.sources import kernels_version
from julet_host.board.survey import Survey
from julet_host.errors import InputError

_REBUILD = "build it again from `julet export`"


@dataclass(frozen=True)
class Decoder:
    files: dict[str, bytes]
    notes: list[str]
    must_be_files: bool  # in ROMFS, the firmware's own decoder would be imported instead


def _kernels(survey: Survey, used: Collection[str] | None, wants_viper: bool) -> tuple[dict[str, bytes] | None, str]:
    """The files with the compiled kernels, or None for viper; and a sentence that says which."""
    is_stale = survey.kernels_version not in (None, kernels_version())
    note = "The kernels run as viper, about ten times slower than compiled"
    if not wants_viper:
        if survey.kernels_version == kernels_version():
            return {}, "The firmware has the compiled kernels"
        try:
            files = {MODULE: native_module(survey.architecture, used)}
        except NativeError as error:
            note += f", because {error}"
        else:
            stale = ", since the firmware's are from another julet" if is_stale else ""
            return files, f"The compiled kernels go as a native module for {survey.architecture}{stale}"
    if is_stale:
        raise InputError(f"the firmware has the kernels of another julet; {_REBUILD}")
    if not survey.architecture:
        raise InputError("this MicroPython has no viper; build firmware with julet's kernels, from `julet export`")
    return None, note


def choose_decoder(survey: Survey, used: Collection[str] | None, wants_viper: bool) -> Decoder:
    """`used` names the kernels that are needed; None is all."""
    if (survey.mpy & 0xFF, survey.mpy >> 8 & 3) != mpy.VERSION:
        raise InputError("this MicroPython cannot load julet's .mpy files; flash version 1.23 or a later 1.x")
    kernels, note = _kernels(survey, used, wants_viper)
    if kernels is not None and survey.frozen_version == decoder_version():
        return Decoder(kernels, [note, "The firmware has the decoder"], False)
    files = compile_decoder(survey.architecture) if kernels is None else compile_decoder(None) | kernels
    if survey.frozen_version is None:
        return Decoder(files, [note], False)
    if not survey.block_bytes:
        raise InputError(f"the firmware has a frozen decoder, which would hide this one; {_REBUILD}")
    why = "has no viper kernels" if survey.frozen_version == decoder_version() else "is from another julet"
    return Decoder(files, [note, f"The firmware's frozen decoder {why}, so this one goes among the files"], True)
