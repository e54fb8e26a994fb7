"""Measure the named tables, or all, and write them into docs/performance.md."""

import argparse
import re

from julet_host.formats.atomic import write_file
from tools.bench.footprint import record_footprint
from tools.bench.recordings import ROOT, SHARED
from tools.bench.tables import TABLES, Rows
from tools.bench.tasks import NAVIGATION, built

PAGE = ROOT / "docs" / "performance.md"


def _markdown(rows: Rows) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]))


def _write_table(name: str, table: str) -> None:
    place = re.compile(rf"(<!-- {name} -->\n)(?:\|.*\n)*")
    page, found = place.subn(lambda match: match[1] + table, PAGE.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{PAGE}: add the line <!-- {name} --> where the table belongs")
    write_file(PAGE, page)


def main() -> None:
    parser = argparse.ArgumentParser(prog="invoke bench", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of: {', '.join(TABLES)}")
    parser.add_argument("--footprint", action="store_true", help="only record the demo's figures that the tests guard")
    args = parser.parse_args()
    if args.footprint:
        return record_footprint(built(NAVIGATION).image)
    if unknown := sorted(set(args.tables) - set(TABLES)):
        parser.error(f"no table is named {', '.join(unknown)}; choose from {', '.join(TABLES)}")
    if not SHARED.is_dir():
        parser.error(f"the recordings are not at {SHARED}; docs/performance.md says what belongs there")
    for name in args.tables or TABLES:
        table = _markdown(TABLES[name]())
        print(table, flush=True)
        _write_table(name, table)


if __name__ == "__main__":
    main()
