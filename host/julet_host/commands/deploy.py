"""Put an application on a MicroPython board, over its serial port, and time it there.

julet deploy commands.jsgf --main
julet deploy app.jlt --port /dev/ttyACM0 --dry-run

A grammar is built to fit the board. Any flag of `julet build` may be given with it, or in its place.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from julet.image import MAGIC, Image
from julet_host.board.deploy import Deployment
from julet_host.board.link import Link
from julet_host.board.main_program import MAIN, has_our_main
from julet_host.board.pace import measure_pace
from julet_host.board.plan import DoesNotFit, Plan, Wishes, make_plan
from julet_host.board.run import differences
from julet_host.board.survey import Survey, kilobytes, survey_board
from julet_host.build import BuildOptions, BuiltImage, build_image
from julet_host.commands import _port_options
from julet_host.commands._destinations import Writes
from julet_host.commands._flags import add_flags, options_from
from julet_host.errors import InputError, warn
from julet_host.formats.audio import read_audio
from julet_host.image.check import check_image
from julet_host.model.english import bundled_folder
from julet_host.runtime.decode import open_recognizer, recognize_samples

_USAGE = "julet deploy (GRAMMAR | APP.jlt) [--main] [--port PORT] ..."
_TEST_CLIP = "clips", "navigate-address.flac"
_MOST_BUILDS = 4


def _add_own_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, nargs="?", metavar="GRAMMAR | APP.jlt", help="a grammar, or an image from julet build")
    add("--main", action="store_true", help="install a main.py that listens to an I2S microphone from power-up")
    _port_options.add_arguments(parser)
    where = "where to keep the image built from a grammar (default: its name, with .jlt)"
    add("-o", "--output", type=Path, action=Writes, metavar="APP.jlt", help=where)
    add("--dry-run", action="store_true", help="only say whether it fits")
    add("--files", action="store_true", help="make the image a file even if the board could use it in place")
    add("--viper", action="store_true", help="install the viper kernels, not the compiled ones")
    add("--force", action="store_true", help="replace files that julet did not put there, without asking")
    add("--help-all", action="help", help="show the flags of the build too")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = _USAGE
    _add_own_flags(parser)
    add_flags(parser, BuildOptions)


def short_help() -> str:
    parser = argparse.ArgumentParser(None, _USAGE, __doc__, None, [], argparse.RawDescriptionHelpFormatter)
    _add_own_flags(parser)
    return parser.format_help()


def _is_image(path: Path) -> bool:
    if path.suffix == ".jlt" or not path.is_file():
        return path.suffix == ".jlt"
    with path.open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def _sources(args: argparse.Namespace) -> tuple[Path, BuildOptions | None]:
    """The image's path on this computer, and how to build it unless it is built."""
    options = options_from(BuildOptions, args)
    if args.source and _is_image(args.source):
        if flags := options.given() + ["--output"] * bool(args.output):
            raise InputError(f"{flags[0]} is for building, and this is built; deploy its grammar instead", args.source)
        return args.source, None
    if args.source:
        options = replace(options, grammar=(args.source, *options.grammar))
    first = next(iter([*options.grammar, *options.words]), options.ngram_path)
    if not first:
        raise InputError("say what to deploy: a grammar, an image, --words or --lm")
    return args.output or Path(f"{Path(first).stem}.jlt"), options


def _build_to_fit(
    built: BuiltImage, options: BuildOptions, name: str, survey: Survey, wishes: Wishes
) -> tuple[BuiltImage, Plan]:
    """Tightens the budgets, by what the planner finds lacking, until it has a plan."""
    for _ in range(_MOST_BUILDS):
        try:
            return built, make_plan(name, built.data, survey, wishes)
        except DoesNotFit as error:
            misfit = error
        if misfit.room_bytes < 1024:
            break
        print(f"{misfit}; building it smaller", file=sys.stderr)
        options = replace(options, **{misfit.budget: misfit.room_bytes})  # type: ignore[arg-type]
        try:
            built = build_image(options)
        except InputError as error:
            least = str(error).partition(", over the budget")[0]
            room = kilobytes(misfit.room_bytes)
            raise InputError(f"{least}, and the board leaves it {room}; use fewer words, or a larger board") from None
    raise InputError(f"{misfit}; this board is too small")


def _may_replace_main(args: argparse.Namespace, survey: Survey) -> bool:
    if survey.main_program is None or has_our_main(survey) or args.force or args.dry_run:
        return True
    if not sys.stdin.isatty():
        return False
    print(f"The board has a {MAIN} of your own. Replace it? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _install(link: Link, survey: Survey, plan: Plan, path: Path) -> None:
    host = open_recognizer(path, split=True)
    samples = read_audio(bundled_folder().joinpath(*_TEST_CLIP), host.sample_rate)
    deployment = Deployment(link, survey, plan)
    try:
        deployment.run()
        pace = measure_pace(link, plan, samples.tobytes(), host.sample_rate)
        if differing := differences(pace.results, [result.to_dict() for result in recognize_samples(host, samples)]):
            raise InputError(f"on a test clip, the board and this computer differ in {', '.join(differing)}")
    except (InputError, KeyboardInterrupt) as error:
        outcome = "the previous application is untouched"
        if not deployment.previous_is_intact:
            outcome = "the board has no working application until the deploy is repeated"
        if isinstance(error, InputError):
            raise InputError(f"{error}; {outcome}") from None
        print(f"julet: {outcome}", file=sys.stderr)
        raise
    print(f'Deployed, verified and opened. On the board: julet.Recognizer("{plan.image_path}")\n{pace}')
    if not pace.keeps_up:
        warn("a microphone would lose audio; try --weights small, a smaller grammar, or a faster board")


def run(args: argparse.Namespace) -> int:
    path, options = _sources(args)
    # Bad input is refused before the board's program is interrupted.
    if not path.name.isascii() or path.suffix != ".jlt":
        cure = "name another with -o" if options else "rename it"
        raise InputError(f"on a board, an image's name is ASCII and ends in .jlt; {cure}", path)
    built = build_image(options) if options else None
    image = Image(built.data if built else path)
    check_image(image)
    with _port_options.link_from(args) as link:
        survey = survey_board(link, path.name)
        print(survey, file=sys.stderr)
        if args.main and not _may_replace_main(args, survey):
            raise InputError(f"the board has a {MAIN} of your own; leave out --main to keep it, or add --force")
        wishes = Wishes(args.files, args.viper, args.force, args.main or has_our_main(survey))
        if built and options:
            built, plan = _build_to_fit(built, options, path.name, survey, wishes)
            for message in built.warnings + built.ignored:
                warn(message)
            plan.notes[:0] = built.notes
        else:
            try:
                plan = make_plan(path.name, bytes(image.data), survey, wishes)
            except DoesNotFit as error:
                raise InputError(f"{error}; give deploy its grammar instead, to build it as small as can be") from None
        print(plan, file=sys.stderr)
        if args.dry_run:
            return 0
        if built:
            built.save(path)
            print(f"The image is kept here as {path}", file=sys.stderr)
        _install(link, survey, plan, path)
        link.runs_main_afterwards = wishes.main
        if wishes.main:
            print("It is listening, and will from each power-up. `mpremote repl` shows what it hears")
    return 0
