"""Install the decoder and an image on a MicroPython board, over its serial port.

julet deploy app.jlt
julet deploy app.jlt --port /dev/ttyACM0 --dry-run

The image goes into ROMFS where the board has one, and is then used in place; otherwise it becomes a file.
"""

import argparse
import sys
from pathlib import Path

from julet.image import Image
from julet_host.board.deploy import Deployment
from julet_host.board.plan import make_plan, survey_board
from julet_host.board.run import BoardRun, Options
from julet_host.commands import _port_options
from julet_host.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("image", type=Path, metavar="APP.jlt", help="from julet build")
    _port_options.add_arguments(parser)
    add("--dry-run", action="store_true", help="only say whether it fits")
    add("--files", action="store_true", help="use the file system even if there is a ROMFS")
    add("--viper", action="store_true", help="install the viper kernels even if the firmware has the compiled ones")
    add("--force", action="store_true", help="replace files that julet did not put there")


def run(args: argparse.Namespace) -> int:
    Image(args.image)  # a bad one is refused before the board's program is interrupted
    if not args.image.name.isascii() or args.image.suffix != ".jlt":
        raise InputError("on a board, an image's name is ASCII and ends in .jlt; rename it", args.image)
    with _port_options.link_from(args) as link:
        survey = survey_board(link, args.image.name)
        print(survey, file=sys.stderr)
        plan = make_plan(args.image, survey, as_files=args.files, wants_viper=args.viper, force=args.force)
        print(plan, file=sys.stderr)
        if args.dry_run:
            return 0
        deployment = Deployment(link, survey, plan)
        try:
            deployment.run()
            BoardRun(link, plan.image_path, Options())
        except (InputError, KeyboardInterrupt) as error:
            outcome = "the previous application is untouched"
            if not deployment.previous_is_intact:
                outcome = "the board has no working application until the deploy is repeated"
            if isinstance(error, InputError):
                raise InputError(f"{error}; {outcome}") from None
            print(f"julet: {outcome}", file=sys.stderr)
            raise
    print(f'Deployed, verified and opened. On the board: julet.Recognizer("{plan.image_path}")')
    return 0
