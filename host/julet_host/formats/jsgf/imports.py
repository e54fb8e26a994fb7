"""Finds the rule that each name in a JSGF file stands for, in that file, another one, or a name list."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.jsgf.numbers import NUMBER_RULES, number_rule
from julet_host.formats.jsgf.syntax import JsgfFile, parse_jsgf
from julet_host.formats.name_list import read_name_list
from julet_host.formats.text import any_case
from julet_host.model.grammar import GARBAGE_WORD, Name, OpenList
from julet_host.model.rules import Names, Reference, Rule, Word

GRAMMAR_SUFFIXES = (".jsgf", ".gram", ".jsg")
NAME_LIST_SUFFIXES = (".csv", ".tsv", ".txt", ".vcf")
NUMBERS = "numbers"  # the grammar of julet's own rules, unless a file has that name


class RuleBook:
    """A grammar file and all that it imports, with each rule's targets filled in."""

    def __init__(self, path: Path, encoding: str | None, open_lists: Mapping[str, int]) -> None:
        self._encoding = encoding
        self._open_lists = open_lists
        self.main = parse_jsgf(path, encoding)
        self._files = {path.resolve(): self.main}
        self._unlinked = [self.main]
        self._name_lists: dict[Path, Rule] = {}
        while self._unlinked:
            self._link(self._unlinked.pop())

    def _link(self, file: JsgfFile) -> None:
        visible: dict[str, set[Rule]] = {}
        for statement in file.imports:
            grammar = statement.name.rpartition(".")[0].rpartition(".")[2]
            for name, rule in self._import(file, statement).items():
                visible.setdefault(name, set()).add(rule)
                visible.setdefault(f"{grammar}.{name}", set()).add(rule)
        for name, rule in file.rules.items():
            for spelling in (name, f"{file.name}.{name}", f"{file.name.rpartition('.')[2]}.{name}"):
                visible[spelling] = {rule}
        for rule in file.rules.values():
            for reference in rule.references:
                rule.targets[reference.name] = self._resolve(file, reference, visible)

    def _resolve(self, file: JsgfFile, reference: Reference, visible: dict[str, set[Rule]]) -> Rule:
        name = reference.name
        if name not in visible and (rule := self._number_rule(file, reference)):
            visible[name] = {rule}
        if name not in visible and "." in name:
            visible[name] = set(self._import(file, reference).values())  # a full name needs no import
        if name not in visible and f"<{name}>" == GARBAGE_WORD:  # a grammar's own rule of that name goes first
            return Rule(name, False, Word(GARBAGE_WORD, reference.place), reference.place, own_words=1)
        if not visible.get(name):
            near = difflib.get_close_matches(name.lower(), visible, n=1)
            cure = f"did you mean <{near[0]}>?" if near else "define or import it"
            if name in NUMBER_RULES:
                cure = f"define it, or take julet's with import <{NUMBERS}.*>;"
            raise InputError(f"the rule <{name}> is not defined; {cure}", reference.place)
        if len(visible[name]) > 1:
            raise InputError(f"more than one import has a rule <{name}>; write <grammar.{name}>", reference.place)
        return next(iter(visible[name]))

    def _number_rule(self, file: JsgfFile, reference: Reference) -> Rule | None:
        """A rule of the built-in grammar. One with a range needs no import, as it can mean nothing else."""
        name = reference.name.removeprefix(f"{NUMBERS}.")
        kind = name.partition(":")[0]
        imported = {f"{NUMBERS}.*", f"{NUMBERS}.{kind}"} & {statement.name for statement in file.imports}
        if kind not in NUMBER_RULES or not (imported or name != kind or name != reference.name):
            return None
        return number_rule(name, reference.place) if name != kind or not _find_file(NUMBERS, file, reference) else None

    def _import(self, importer: JsgfFile, statement: Reference) -> dict[str, Rule]:
        grammar, _, name = statement.name.rpartition(".")
        if not grammar:
            raise InputError(f"an import names a grammar and a rule: import <{name}.*>;", statement.place)
        path = _find_file(grammar, importer, statement)
        simple_name = grammar.rpartition(".")[2]
        if not path and grammar == NUMBERS and name in ("*", *NUMBER_RULES):
            return {}  # its rules are made as they are used
        if not path and simple_name in self._open_lists:
            path = Path(f"{simple_name}.txt")
            self._name_lists.setdefault(path, self._list_rule(simple_name, [], statement))
        if not path:
            cure = f"put {simple_name}.jsgf, or a list of names {simple_name}.txt, .csv or .vcf, beside this file"
            raise InputError(f"cannot find the grammar of <{statement.name}>; {cure}", statement.place)
        if path.suffix.lower() in NAME_LIST_SUFFIXES:
            return {path.stem if name == "*" else name: self._name_list(path, statement)}
        if path.resolve() not in self._files:
            self._files[path.resolve()] = parse_jsgf(path, self._encoding)
            self._unlinked.append(self._files[path.resolve()])
        public = {rule.name: rule for rule in self._files[path.resolve()].rules.values() if rule.is_public}
        if name == "*":
            return public
        if name not in public:
            raise InputError(f"{path} has no public rule <{name}>; define it there, with 'public'", statement.place)
        return {name: public[name]}

    def _name_list(self, path: Path, statement: Reference) -> Rule:
        if path not in self._name_lists:
            names = read_name_list(path, self._encoding, may_be_empty=path.stem in self._open_lists)
            self._name_lists[path] = self._list_rule(path.stem, names, statement)
        return self._name_lists[path]

    def _list_rule(self, name: str, names: list[Name], statement: Reference) -> Rule:
        if name in self._open_lists:
            return Rule(name, True, OpenList(name, self._open_lists[name], names), statement.place, own_words=1)
        return Rule(name, True, Names(names), statement.place, own_words=sum(len(each.words) for each in names))


def _find_file(grammar: str, importer: JsgfFile, statement: Reference) -> Path | None:
    folder = Path(statement.place.path).parent
    package_root = folder.joinpath(*[os.pardir] * importer.name.count("."))
    search_path = [Path(entry) for entry in os.environ.get("JSGF_PATH", "").split(os.pathsep) if entry]
    simple_name = grammar.rpartition(".")[2]
    for stem in (grammar.replace(".", "/"), grammar, simple_name):
        for root in (folder, package_root, *search_path):
            for suffix in GRAMMAR_SUFFIXES + NAME_LIST_SUFFIXES:
                if os.path.isfile(path := any_case(root / (stem + suffix))):
                    return path
    return None
