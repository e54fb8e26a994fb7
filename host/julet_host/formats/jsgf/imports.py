"""Finds the rule that each name in a JSGF file stands for, in that file, another one, or a name list."""

import difflib
import os
from pathlib import Path

from julet_host.errors import InputError
from julet_host.formats.jsgf.syntax import JsgfFile, parse_jsgf
from julet_host.formats.name_list import read_name_list
from julet_host.formats.text import any_case
from julet_host.model.grammar import GARBAGE_WORD
from julet_host.model.rules import Names, Reference, Rule, Word

GRAMMAR_SUFFIXES = (".jsgf", ".gram", ".jsg")
NAME_LIST_SUFFIXES = (".csv", ".tsv", ".txt")


class RuleBook:
    """A grammar file and all that it imports, with each rule's targets filled in."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._encoding = encoding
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
        if name not in visible and "." in name:
            visible[name] = set(self._import(file, reference).values())  # a full name needs no import
        if name not in visible and f"<{name}>" == GARBAGE_WORD:  # a grammar's own rule of that name goes first
            return Rule(name, False, Word(GARBAGE_WORD, reference.place), reference.place, own_words=1)
        if not visible.get(name):
            near = difflib.get_close_matches(name.lower(), visible, n=1)
            cure = f"did you mean <{near[0]}>?" if near else "define or import it"
            raise InputError(f"the rule <{name}> is not defined; {cure}", reference.place)
        if len(visible[name]) > 1:
            raise InputError(f"more than one import has a rule <{name}>; write <grammar.{name}>", reference.place)
        return next(iter(visible[name]))

    def _import(self, importer: JsgfFile, statement: Reference) -> dict[str, Rule]:
        grammar, _, name = statement.name.rpartition(".")
        if not grammar:
            raise InputError(f"an import names a grammar and a rule: import <{name}.*>;", statement.place)
        path = _find_file(grammar, importer, statement)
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
            names = read_name_list(path, self._encoding)
            words = sum(len(name.words) for name in names)
            self._name_lists[path] = Rule(path.stem, True, Names(names), statement.place, own_words=words)
        return self._name_lists[path]


def _find_file(grammar: str, importer: JsgfFile, statement: Reference) -> Path:
    folder = Path(statement.place.path).parent
    package_root = folder.joinpath(*[os.pardir] * importer.name.count("."))
    search_path = [Path(entry) for entry in os.environ.get("JSGF_PATH", "").split(os.pathsep) if entry]
    simple_name = grammar.rpartition(".")[2]
    for stem in (grammar.replace(".", "/"), grammar, simple_name):
        for root in (folder, package_root, *search_path):
            for suffix in GRAMMAR_SUFFIXES + NAME_LIST_SUFFIXES:
                if os.path.isfile(path := any_case(root / (stem + suffix))):
                    return path
    cure = f"put {simple_name}.jsgf, or a list of names {simple_name}.txt or .csv, beside this file"
    raise InputError(f"cannot find the grammar of <{statement.name}>; {cure}", statement.place)
