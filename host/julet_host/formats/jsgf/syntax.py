"""One JSGF file as a tree of expansions."""

import codecs
import math
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive, v_args

from julet_host.errors import InputError, Place
from julet_host.formats.text import read_bytes, to_text
from julet_host.model.grammar import SlotEdit
from julet_host.model.lexicon import said_as
from julet_host.model.rules import Captured, Choice, Edited, Expansion, Reference, Repeat, Rule, Sequence, Word
from julet_host.pronunciation.written_forms import readings

MAX_BRACKET_DEPTH = 100
FREE_TEXT_SLOT = "tag"

_SYNTAX = r"""
start: HEADER? _statement*
_statement: declaration | importation | definition
declaration: "grammar" WORD ";"
importation: "import" RULE ";"
definition: [PUBLIC] RULE "=" choice ";"
choice: alternative ("|" alternative)*
alternative: [WEIGHT] _item+
_item: word | quoted | reference | group | optional | star | plus | tagged
word: WORD
quoted: QUOTED
reference: RULE
group: "(" choice ")"
optional: "[" choice "]"
star: _item "*"
plus: _item "+"
tagged: _item TAG

HEADER.2: /#JSGF[^;\n]*;?/i
PUBLIC: "public"
RULE: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
QUOTED: /"(\\.|[^"\\\n])*"/
TAG: /\{(\\.|[^}\\])*\}/s
WORD: /[^\s;=|*+<>()\[\]{}\/"]+/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*.*?\*\//s
"""
_DECLARED_ENCODING = re.compile(rb"\s*#JSGF[ \t]+[^\s;]+[ \t]+([\w.-]+)", re.IGNORECASE)
_TAG = re.compile(r"(?P<slot>\w[\w.-]*)\s*(?:(?P<operator>\+?=)\s*(?P<text>.*))?", re.DOTALL)
_RANGE = re.compile(r"-?\d[\d.]*\.\.-?\d[\d.,]*")
_UNCLOSED = {"{": "tag", '"': "quotation", "<": "rule name", "/": "weight or comment"}
_CLOSER = {"(": ")", "[": "]"}


@dataclass
class JsgfFile:
    name: str
    imports: list[Reference] = field(default_factory=list)
    rules: dict[str, Rule] = field(default_factory=dict)


def parse_jsgf(path: Path, encoding: str | None = None) -> JsgfFile:
    content = read_bytes(path)
    text = to_text(content, path, encoding or _declared_encoding(content))
    parser = _parser().parse_interactive(text)
    brackets: list[Token] = []
    recent: list[Token] = []
    try:
        for token in parser.iter_parse():
            recent = [*recent[-3:], token]
            if token.type in ("LPAR", "LSQB"):
                brackets.append(token)
            elif brackets and token == _CLOSER[brackets[-1]]:
                brackets.pop()
            if len(brackets) > MAX_BRACKET_DEPTH:
                reason = f"brackets are nested more than {MAX_BRACKET_DEPTH} deep; flatten the rule"
                raise InputError(reason, Place(path, token.line))
        tree = parser.feed_eof()
    except UnexpectedCharacters as error:
        raise _stray_character(error.char, Place(path, error.line)) from None
    except UnexpectedToken as error:
        before = [token for token in recent if token is not error.token]
        raise _misplaced_token(error, before, brackets, path) from None
    try:
        return _TreeReader(path).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


def _declared_encoding(content: bytes) -> str | None:
    """The header's encoding, unless the file is valid UTF-8: editors convert files and leave the header."""
    declared = _DECLARED_ENCODING.match(content)
    try:
        content.decode()
    except UnicodeDecodeError:
        try:
            return codecs.lookup(declared[1].decode()).name if declared else None
        except LookupError:
            return None
    return None


def _stray_character(character: str, place: Place) -> InputError:
    if character in _UNCLOSED:
        return InputError(f"the {_UNCLOSED[character]} that starts with '{character}' is not closed", place)
    return InputError(f"'{character}' has no meaning here; put a word that holds it in double quotes", place)


def _misplaced_token(error: UnexpectedToken, before: list[Token], brackets: list[Token], path: Path) -> InputError:
    token = error.token
    at_end = token.type == "$END"
    starts_next_rule = token == "=" and len(before) > 1 and before[-1].type == "RULE"
    if starts_next_rule:
        before = before[: -2 if before[-2] == "public" else -1]
    last_line = before[-1].end_line if before else 1
    if before and before[-1] in ("|", "=", "(", "[") and (at_end or token in (";", "|", ")", "]")):
        reason = f"nothing follows '{before[-1]}'; write <NULL> for an empty alternative"
        return InputError(reason, Place(path, last_line))
    if brackets and (at_end or starts_next_rule or token in (";", ")", "]")):
        reason = f"'{brackets[-1]}' is not closed; add '{_CLOSER[brackets[-1]]}'"
        return InputError(reason, Place(path, brackets[-1].line))
    if token in (")", "]"):
        return InputError(f"'{token}' closes nothing; take it out, or open the bracket", Place(path, token.line))
    if starts_next_rule or error.expected == {"SEMICOLON"} or (at_end and "SEMICOLON" in error.expected):
        return InputError("a semicolon is missing at the end of this line", Place(path, last_line))
    if error.expected == {"EQUAL"}:
        return InputError(f"'=' is missing after {before[-1]}", Place(path, last_line))
    found = "the end of the file" if at_end else f"'{token[:40]}'"
    reason = f"did not expect {found}; a rule looks like: public <name> = some words | <other>;"
    return InputError(reason, Place(path, last_line if at_end else token.line))


def _unescape(delimited: str) -> str:
    return re.sub(r"\\(.)", r"\1", delimited[1:-1], flags=re.DOTALL)


def _unquote(value: str) -> str:
    """Also drops the semicolon of a tag written as a script: {colour="red";}."""
    value = value.removesuffix(";").rstrip()
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'" else value


@v_args(inline=True)
class _TreeReader(Transformer_NonRecursive):
    """Has a method for each rule of `_SYNTAX`."""

    def __init__(self, path: Path) -> None:
        super().__init__(visit_tokens=False)
        self._path = path
        self._file = JsgfFile(path.stem)
        self._references: list[Reference] = []
        self._words = 0

    def _place(self, token: Token) -> Place:
        return Place(self._path, token.line)

    def start(self, *_: object) -> JsgfFile:
        return self._file

    def declaration(self, name: Token) -> None:
        self._file.name = str(name)

    def importation(self, rule: Token) -> None:
        self._file.imports.append(Reference(rule[1:-1], self._place(rule)))

    def definition(self, public: Token | None, rule: Token, expansion: Expansion) -> None:
        name = rule[1:-1]
        if name in self._file.rules:
            first = self._file.rules[name].place.line
            raise InputError(f"{rule} is already defined on line {first}; join the two with '|'", self._place(rule))
        self._file.rules[name] = Rule(name, bool(public), expansion, self._place(rule), self._references, self._words)
        self._references, self._words = [], 0

    def choice(self, *alternatives: tuple[float, Expansion]) -> Choice:
        likeliest = max(weight for weight, _ in alternatives)
        return Choice([(math.log(likeliest) - math.log(weight), item) for weight, item in alternatives if weight])

    def alternative(self, weight: Token | None, *items: Expansion) -> tuple[float, Expansion]:
        return self._weight(weight) if weight else 1.0, Sequence(list(items))

    def _weight(self, token: Token) -> float:
        try:
            weight = float(token[1:-1].strip().rstrip("fFdD"))
        except ValueError:
            weight = math.nan
        if not 0 <= weight < math.inf:
            raise InputError(f"the weight {token} must be a number, zero or more, such as /0.5/", self._place(token))
        return weight

    def word(self, token: Token) -> Expansion:
        if _RANGE.fullmatch(token):
            return self.reference(token.update(value=f"<number:{token}>"))
        self._words += 1
        word, place = token.lower().replace("’", "'"), self._place(token)
        ways = [(0.0, Word(said_as(word, spoken), place)) for spoken in readings(word)]
        return Choice([*ways]) if ways else Word(word, place)

    def quoted(self, token: Token) -> Sequence:
        return Sequence([self.word(token.update(value=text)) for text in _unescape(token).split()])

    def reference(self, rule: Token) -> Expansion:
        if rule == "<NULL>":
            return Sequence([])
        if rule == "<VOID>":
            return Choice([])
        self._references.append(Reference(rule[1:-1], self._place(rule)))
        return self._references[-1]

    def group(self, choice: Choice) -> Choice:
        return choice

    def optional(self, choice: Expansion) -> Choice:
        return Choice([(0.0, choice), (0.0, Sequence([]))])

    def star(self, item: Expansion) -> Choice:
        return self.optional(Repeat(item))

    def plus(self, item: Expansion) -> Repeat:
        return Repeat(item)

    def tagged(self, item: Expansion, token: Token) -> Expansion:
        tag = _unescape(token).strip()
        parsed = _TAG.fullmatch(tag)
        if not parsed:
            return Edited(item, SlotEdit(FREE_TEXT_SLOT, False, tag)) if tag else item
        if not parsed["operator"]:
            return Captured(item, parsed["slot"])
        return Edited(item, SlotEdit(parsed["slot"], parsed["operator"] == "+=", _unquote(parsed["text"])))
