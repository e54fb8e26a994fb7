"""The manual's commands run, its flags exist and its links lead somewhere."""

import argparse
import ast
import glob
import re
import shlex
import shutil
from contextlib import ExitStack, redirect_stdout
from pathlib import Path

import pytest

from julet_host import cli
from julet_host.julius.jconf import parse_options
from julet_host.model import english
from tests.boards.rigs import need_emulator
from tests.docs import manual
from tests.docs.stock import stock

every_page = pytest.mark.parametrize("page", manual.PAGES, ids=manual.page_name)
OTHER_PROGRAMS_FLAGS = {"--footprint"}


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    return stock(tmp_path_factory.mktemp("stock"))


def take_redirection(words, sign):
    if sign not in words:
        return None
    at = words.index(sign)
    _, name = words.pop(at), words.pop(at)
    return name


def run_line(line, monkeypatch):
    """As a shell would. What needs a board or never ends is only parsed; `listen` gets a file for a microphone."""
    words = shlex.split(line, comments=True)[1:]
    words = [name for word in words for name in (sorted(glob.glob(word)) if "*" in word else [word])]
    source, destination = take_redirection(words, "<"), take_redirection(words, ">")
    if words[0] in ("deploy", "board") or "-module" in words:
        _, args = cli.parse(words)
        if words[0] == "julius":
            parse_options(args.options)
        return
    if words[0] == "train":  # it takes PyTorch, many speakers and hours, so julet's own weights stand in
        shutil.copy(english.weights_path("small"), cli.parse(words)[1].output)
        return
    with ExitStack() as stack:
        patch = stack.enter_context(monkeypatch.context())
        patch.setattr("sys.stdin", stack.enter_context(open(source or "clip.wav")))
        if words[0] == "julius":
            patch.setenv("XDG_CACHE_HOME", str(Path("cache").resolve()))
        if words[0] == "emulate":
            need_emulator(cli.parse(words)[1].board)
        if destination:
            stack.enter_context(redirect_stdout(stack.enter_context(open(destination, "w"))))
        assert cli.main(words) == 0, line


@pytest.mark.parametrize("page", [page for page in manual.PAGES if manual.commands(page)], ids=manual.page_name)
def test_commands_run_in_the_order_of_the_page(page, stocked, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(stocked, tmp_path / "work", symlinks=True))
    for line in manual.commands(page):
        run_line(line, monkeypatch)
    if manual.page_name(page) == "README.md":
        assert capsys.readouterr().out.count("zoom in  [zoom=in]") == 2


@every_page
def test_no_command_in_a_block_is_passed_over(page):
    lines = re.findall(r"^ *julet [a-z-]+ .*(?:-|\.jlt)", page.read_text(), re.MULTILINE)
    assert all(any(command.startswith(line.strip()) for command in manual.commands(page)) for line in lines)


def flags_of(name):
    return {flag for action in cli.command_parser(name)[1]._actions for flag in action.option_strings}


@every_page
def test_flags_named_in_the_text_exist(page):
    flags = {name: flags_of(name) for name in cli.command_files()}
    any_command = OTHER_PROGRAMS_FLAGS.union(*flags.values())
    for span in manual.spans(page):
        words = span.removeprefix("julet ").split()
        if span.startswith("julet "):
            assert words[0] in flags, span
        if words[0] in flags or words[0].startswith("--"):
            assert {word for word in words if word.startswith("--")} <= flags.get(words[0], any_command), span


@every_page
def test_python_examples_are_python(page):
    for block in manual.blocks(page, "python"):
        assert ast.parse(block).body


@every_page
def test_links_and_their_anchors_resolve(page):
    for link in manual.links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert "://" in link or (target.exists() and (not anchor or anchor in manual.anchors(target))), link


def test_the_readme_lists_every_page():
    assert {manual.page_name(page) for page in manual.PAGES if page.parent.name == "docs"} <= set(
        manual.links(manual.PAGES[0])
    )


@pytest.mark.parametrize("name", cli.command_files())
def test_every_command_and_option_has_help_and_the_command_is_in_the_manual(name):
    _, parser = cli.command_parser(name)
    assert parser.description.partition("\n")[0].endswith(".") and parser.format_help()
    assert [action.dest for action in parser._actions if action.help in (None, "", argparse.SUPPRESS)] == []
    assert any(f"julet {name}" in page.read_text() for page in manual.PAGES)


@pytest.mark.parametrize("name", cli.command_files())
def test_examples_in_help_are_accepted(name):
    for example in re.findall(r"(?:^ *|\| )julet (.*)", cli.command_parser(name)[1].description, re.MULTILINE):
        words = shlex.split(re.split(r" {2,}| [<>|] ", example)[0])
        assert "..." in words or cli.parse(words)
