"""Carries out a plan: writes the decoder and the image to a board, and reads back their checksums."""

import zlib
from pathlib import PurePosixPath

from tqdm import tqdm

from julet_host.board.decoder_files import DECODER_NAMES
from julet_host.board.link import CHUNK_BYTES, Link
from julet_host.board.main_program import MAIN
from julet_host.board.plan import Plan
from julet_host.board.rp2 import Bootloader
from julet_host.board.survey import STAGING, Survey, has_this_decoder
from julet_host.errors import InputError

_ERASED_BYTES_PER_S = 40_000  # slow serial flash; erasing and reading back get this much time beyond the timeout
_READ_BYTES_PER_S = 400_000


class Deployment:
    """Files are staged, and replace the previous ones at the end. Mapped flash has only the one copy."""

    def __init__(self, link: Link, survey: Survey, plan: Plan) -> None:
        self.previous_is_intact = True
        self._link = link
        self._survey = survey
        self._plan = plan

    def run(self) -> None:
        link, plan = self._link, self._plan
        link.load_agent("install")
        if self._survey.block_bytes:
            link.request(f"remove({STAGING!r})")  # what an interrupted deploy left
        total = len(plan.romfs) + sum(map(len, plan.files.values()))
        with tqdm(total=total, unit="B", unit_scale=True, unit_divisor=1024, desc="Writing", disable=None) as progress:
            if plan.files:
                self._stage_files(progress)
            if plan.romfs:
                self._write_romfs(progress)
        if plan.spare_flash:
            self._write_spare_flash()
        if self._survey.block_bytes:
            self.previous_is_intact = False
            # A decoder left among the files would be imported in place of the one in ROMFS.
            link.request(f"commit({STAGING!r}, {list(DECODER_NAMES)})")
        link.reset()
        if not has_this_decoder(link):
            raise InputError("the board imports another decoder than the one just written; look at its sys.path")

    def _holds(self, expression: str, content: bytes) -> bool:
        return bool(self._link.request(expression, extra_s=len(content) / _READ_BYTES_PER_S) == zlib.crc32(content))

    def _write_spare_flash(self) -> None:
        address, image = self._plan.spare_address, self._plan.spare_flash
        checksum = f"crc32(__import__('uctypes').bytearray_at({address}, {len(image)}))"
        if self._holds(checksum, image):
            return
        bootloader = Bootloader(self._link)
        self.previous_is_intact = False
        bootloader.write(address, image)
        self._link.load_agent("survey")
        self._link.load_agent("install")
        self._verify(checksum, image, "the image")

    def _verify(self, expression: str, content: bytes, name: str) -> None:
        if not self._holds(expression, content):
            raise InputError(f"{name} reads back differently from what was written; the flash may be worn out")

    def _stage_files(self, progress: tqdm) -> None:
        link, files = self._link, self._plan.files
        if self._plan.must_make_room:
            self.previous_is_intact = False
            for name in sorted({path.partition("/")[0] for path in files} - {MAIN}):
                link.request(f"remove({name!r})")
        for folder in sorted({folder for path in files for folder in PurePosixPath(STAGING, path).parents[:-1]}):
            link.request(f"os.mkdir({str(folder)!r})")
        for name, content in files.items():
            path = f"{STAGING}/{name}"
            link.set("file", f"open({path!r}, 'wb')")
            for at in range(0, len(content), CHUNK_BYTES):
                progress.update(link.request("file.write(data)", content[at : at + CHUNK_BYTES]))
            link.request("file.close()")
            self._verify(f"file_crc({path!r})", content, name)

    def _erase_romfs(self) -> int:
        """Returns how much to write at a time."""
        link, size = self._link, len(self._plan.romfs)
        block_bytes: int = link.request("erase_step()")
        self.previous_is_intact = False
        step = block_bytes or min(-(-size // CHUNK_BYTES) * CHUNK_BYTES, self._survey.romfs_bytes)
        for offset in range(0, size, step):
            least_bytes: int = link.request(f"erase({offset}, {step})", extra_s=step / _ERASED_BYTES_PER_S)
        return min(CHUNK_BYTES, block_bytes) if block_bytes else max(CHUNK_BYTES, least_bytes)

    def _write_romfs(self, progress: tqdm) -> None:
        romfs = self._plan.romfs
        if self._holds(f"partition_crc(0, {len(romfs)})", romfs):
            progress.update(len(romfs))
            return
        chunk_bytes = self._erase_romfs()

        def write(start: int, end: int) -> None:
            for at in range(start, end, chunk_bytes):
                chunk = romfs[at : at + chunk_bytes]
                self._link.request(f"program({at}, data)", chunk.ljust(chunk_bytes, b"\xff"))
                progress.update(len(chunk))
            self._verify(f"partition_crc({start}, {end})", romfs[start:end], "ROMFS")

        # The header goes last, so that a board never mounts half a file system.
        header_end = min(chunk_bytes, len(romfs))
        write(header_end, len(romfs))
        write(0, header_end)
        self._link.request("mount()")
