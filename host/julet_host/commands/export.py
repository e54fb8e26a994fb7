"""Write out what you need to build julet into your own MicroPython firmware, or to install it with mip.

julet export julet-firmware

FOLDER/julet is the user C module, with micropython.mk and micropython.cmake. FOLDER/manifest.py freezes the decoder
in FOLDER/lib, FOLDER/package.json installs it, and FOLDER/examples has programs to start from.
"""

import argparse
import json
from pathlib import Path

from julet_host.board.decoder_files import board_modules
from julet_host.board.sources import FIRMWARE, module_sources, read_tree
from julet_host.formats.atomic import make_folder, write_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="made if it is missing")


def _manifest() -> str:
    lines = ["# Freezes julet's decoder, for firmware that has its kernels as a user C module."]
    lines += [f'module("{name}", base_path="lib", opt=3)' for name in board_modules(with_kernels=False)]
    return "\n".join([*lines, ""])


def run(args: argparse.Namespace) -> int:
    modules = board_modules(with_kernels=True)
    package = {"urls": [[name, f"lib/{name}"] for name in modules]}
    files: dict[str, bytes | str] = {"manifest.py": _manifest(), "package.json": json.dumps(package, indent=2) + "\n"}
    files |= {f"julet/{name}": content for name, content in module_sources().items()}
    files |= {f"lib/{name}": source for name, source in modules.items()}
    files |= {f"examples/{name}": content for name, content in read_tree(FIRMWARE / "app" / "examples").items()}
    for name, content in files.items():
        make_folder((args.folder / name).parent)
        write_file(args.folder / name, content)
    print(f"{args.folder}: {len(files)} files")
    return 0
