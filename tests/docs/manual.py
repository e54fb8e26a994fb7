"""Takes the README and the manual apart: commands, code blocks, links and headings."""

import re

from tests.command_line import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "models_bin" / "README.md"]

_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"(?:^|\| )(julet .*)")


def page_name(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return [body for kind, body in _FENCED.findall(page.read_text()) if kind == language]


def prose(page):
    return _FENCED.sub("", page.read_text())


def spans(page):
    """What stands between backquotes, which may be broken over two lines."""
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def commands(page):
    """The julet commands of shell blocks and indented blocks, and the whole examples among the spans."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    lines += re.findall(r"^ {4}(\S.*)", prose(page), re.MULTILINE)
    lines += re.findall(r"^\| `(julet \S+ [a-z][^`]*)` \|", prose(page), re.MULTILINE)
    return [command[1] for line in lines if (command := _COMMAND.search(line))]


def links(page):
    return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]+`", "", prose(page)))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
