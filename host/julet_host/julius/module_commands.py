"""What each command of the module protocol does, and its answer."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace

from julet_host import version
from julet_host.errors import InputError, Place, report
from julet_host.formats.julius_dictionary import Lines, exact_lines
from julet_host.julius.config import Section
from julet_host.julius.engine import Engine, report_fault
from julet_host.julius.grammar_set import LoadedGrammar, received_grammar, with_words
from julet_host.julius.jconf import parse_options
from julet_host.julius.module_events import element, escaped, input_event
from julet_host.julius.module_server import Client, Request
from julet_host.julius.process import Process

MAX_PROCESSES = 32

_CLIENT = "module client"

Answers = Iterator[str]


class _Refusal(Exception):
    """An answer with STATUS="ERROR": its tag and its reason."""


def _status(process: Process) -> str:
    variety = "NGRAM" if process.has_ngram else "WORD" if process.options.lm.last("-w", "-wlist") else "GRAMMAR"
    return element(
        "SR",
        ID=process.number,
        NAME=process.name,
        LMTYPE="PROB" if process.has_ngram else "DFA",
        LMVAR=variety,
        LIVE="ACTIVE" if process.is_live else "INACTIVE",
    )


def _size(grammars: list[LoadedGrammar]) -> str:
    words = f"{sum(grammar.word_count for grammar in grammars):4} words"
    sizes = [grammar.size for grammar in grammars if grammar.size]
    return words + ", {:3} categories, {:4} nodes".format(*map(sum, zip(*sizes, strict=True))) if sizes else words


def _grammar_line(key: int, grammar: LoadedGrammar) -> str:
    size = _size([grammar])
    return f'#{key:2}: [{"active" if grammar.is_active else "inactive":11}] {size} "{escaped(grammar.name)}"'


class Commands:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._current = engine.processes[0]
        self._next_process_number = engine.processes[-1].number + 1
        self._input_on_change_method = "PAUSE"
        self._has_changed_grammars = False
        self._actions: dict[str, Callable[[], None]] = {
            "PAUSE": lambda: self._pause(True),
            "RESUME": lambda: self._pause(False),
            "TERMINATE": self._terminate,
            "DIE": self._die,
        }
        self._handlers: dict[str, Callable[[Request], Answers]] = {
            "STATUS": self._tell_status,
            "VERSION": self._tell_version,
            "INPUTONCHANGE": self._input_on_change,
            "GRAMINFO": self._tell_grammars,
            "ADDGRAM": self._add_grammar,
            "CHANGEGRAM": self._add_grammar,
            "DELGRAM": self._delete_grammars,
            "ACTIVATEGRAM": self._switch_grammars,
            "DEACTIVATEGRAM": self._switch_grammars,
            "SYNCGRAM": self._sync_grammars,
            "ADDWORD": self._add_words,
            "LISTPROCESS": self._list_processes,
            "CURRENTPROCESS": self._choose_process,
            "SHIFTPROCESS": self._shift_process,
            "ADDPROCESS": self._add_process,
            "DELPROCESS": self._delete_process,
            "ACTIVATEPROCESS": self._switch_process,
            "DEACTIVATEPROCESS": self._switch_process,
        }

    def greet(self, client: Client) -> None:
        if self._engine.is_running:
            client.send(element("STARTPROC"))
            client.send(input_event("LISTEN"))

    def execute(self, client: Client, request: Request) -> None:
        if request.command in self._actions:
            self._actions[request.command]()
        elif request.command not in self._handlers:
            client.send(element("WARN", MESSAGE=f"unknown command {request.command[:40]}"))
        else:
            try:
                for answer in self._handlers[request.command](request):
                    client.send(answer)
            except _Refusal as refusal:
                if isinstance(refusal.__cause__, InputError):
                    report(refusal.__cause__)  # the protocol has no room for the cause
                client.send(element(refusal.args[0], STATUS="ERROR", REASON=refusal.args[1]))
            except Exception as error:  # no command may end the server
                report_fault(error)
                tag = "GRAMMAR" if "GRAM" in request.command else "RECOGPROCESS"
                client.send(element(tag, STATUS="ERROR", REASON="FAILED"))
        self._settle()

    def _settle(self) -> None:
        engine, method = self._engine, self._input_on_change_method
        was_idle = engine.is_running and not engine.in_utterance
        has_changed, self._has_changed_grammars = self._has_changed_grammars, False
        if has_changed and method == "TERMINATE":
            engine.give_up_utterance()
        engine.settle()
        if has_changed and was_idle and engine.is_running and method != "WAIT":
            engine.announce_listening()  # Julius listens afresh after a change, and clients wait to hear of it

    def _pause(self, pauses: bool) -> None:
        self._engine.wants_pause = pauses

    def _terminate(self) -> None:
        self._engine.wants_pause = True
        self._engine.give_up_utterance()

    def _die(self) -> None:
        self._engine.is_done = True

    def _tell_status(self, _: Request) -> Answers:
        yield element("SYSINFO", PROCESS="ACTIVE" if self._engine.is_running else "SLEEP")

    def _tell_version(self, _: Request) -> Answers:
        yield element("ENGINEINFO", TYPE="julet", VERSION=version(), CONF="integer")

    def _input_on_change(self, request: Request) -> Answers:
        if request.argument in ("TERMINATE", "PAUSE", "WAIT"):
            self._input_on_change_method = request.argument
        else:
            yield element("WARN", MESSAGE="INPUTONCHANGE takes TERMINATE, PAUSE or WAIT")

    def _grammars(self) -> dict[int, LoadedGrammar]:
        """A copy, to change and then give to `_set_grammars`."""
        if self._current.has_ngram:
            raise _Refusal("GRAMMAR", "NOT A GRAMMAR-BASED LM")
        return dict(self._current.grammars)

    def _set_grammars(self, grammars: dict[int, LoadedGrammar]) -> None:
        self._current.set_grammars(grammars)
        self._has_changed_grammars = True

    def _grammar_key(self, name: str) -> int | None:
        """By ID, or else the newest of that name."""
        grammars = self._grammars()
        keys = [key for key in grammars if grammars[key].name == name] + [key for key in grammars if str(key) == name]
        return keys[-1] if keys else None

    def _lines(self, request: Request) -> Lines:
        return exact_lines(request.body, _CLIENT, self._current.build.encoding)

    def _tell_grammars(self, _: Request) -> Answers:
        grammars = self._grammars()
        lines = [_grammar_line(*numbered) for numbered in reversed(grammars.items())]
        if any(grammar.size for grammar in grammars.values()):
            lines.append(f"Global:            {_size(list(grammars.values()))}")
        yield element("GRAMINFO", lines)

    def _add_grammar(self, request: Request) -> Answers:
        process, grammars = self._current, self._grammars()
        name = (request.argument.split() or ["(no name)"])[0]
        try:
            grammar = received_grammar(name, self._lines(request), Place(_CLIENT), process.reader)
            self._set_grammars((grammars if request.command == "ADDGRAM" else {}) | {process.next_grammar_id: grammar})
        except InputError as error:
            raise _Refusal("GRAMMAR", "WRONG DATA") from error
        process.is_active = True
        yield element("GRAMMAR", STATUS="RECEIVED")
        yield from self._tell_grammars(request)

    def _delete_grammars(self, request: Request) -> Answers:
        grammars = self._grammars()
        for name in request.argument.replace(",", " ").split():
            if (key := self._grammar_key(name)) is None:
                yield element("GRAMMAR", STATUS="ERROR", REASON=f"Gram #{name} not found")
            else:
                grammars.pop(key, None)
        self._set_grammars(grammars)

    def _switch_grammars(self, request: Request) -> Answers:
        grammars, activates = self._grammars(), request.command == "ACTIVATEGRAM"
        for name in request.argument.replace(",", " ").split():
            if (key := self._grammar_key(name)) is None:
                yield element("WARN", MESSAGE=f"Gram #{name} not found")
            elif grammars[key].is_active == activates:
                yield element("WARN", MESSAGE=f"Gram #{key} already {'active' if activates else 'inactive'}")
            else:
                grammars[key] = replace(grammars[key], is_active=activates)
        self._set_grammars(grammars)

    def _sync_grammars(self, _: Request) -> Answers:
        self._grammars()  # each change has been compiled already
        yield element("GRAMMAR", STATUS="READY")

    def _add_words(self, request: Request) -> Answers:
        grammars, key = self._grammars(), self._grammar_key(request.argument)
        if key is None:
            raise _Refusal("RECOGPROCESS", "FAILED")
        try:
            if not (added := self._current.reader.parse(self._lines(request))):
                raise _Refusal("RECOGPROCESS", "NO WORD SPECIFIED")
            grammars[key] = with_words(grammars[key], added, Place(_CLIENT), self._current.reader.short_pause)
            self._set_grammars(grammars)
        except InputError as error:
            raise _Refusal("RECOGPROCESS", "ERROR IN READING WORD ENTRIES") from error
        yield element("RECOGPROCESS", INFO="ADDEDWORD", GRAMMARID=key, NUM=sum(map(len, added.values())))

    def _named(self, name: str, reason: str) -> Process:
        for process in self._engine.processes:
            if process.name == name:
                return process
        raise _Refusal("RECOGPROCESS", reason)

    def _list_processes(self, _: Request) -> Answers:
        yield element("RECOGPROCESS", map(_status, self._engine.processes), INFO="STATUS")

    def _choose_process(self, request: Request) -> Answers:
        if request.argument:
            self._current = self._named(request.argument, "NO SUCH PROCESS")
        yield element("RECOGPROCESS", [_status(self._current)], INFO="CURRENT")

    def _shift_process(self, _: Request) -> Answers:
        processes = self._engine.processes
        self._current = processes[(processes.index(self._current) + 1) % len(processes)]
        yield _status(self._current)

    def _add_process(self, request: Request) -> Answers:
        """Only the language model is taken from the jconf file, so a client cannot name a plug-in or an output."""
        path, processes, like = request.argument, self._engine.processes, self._current
        try:
            if len(processes) >= MAX_PROCESSES or any(process.name == path for process in processes):
                raise InputError(f"it has been added already, or there are {MAX_PROCESSES} processes", path)
            if not os.path.isfile(path):
                raise InputError("there is no such jconf file", path)
            lm, search = parse_options(["-C", path]).sections["LM"][-1], Section(path, id=self._next_process_number)
            processes.append(Process(like.options._replace(lm=lm, search=search), like.is_batch, like.plugins))
        except InputError as error:
            raise _Refusal("RECOGPROCESS", "FAILED TO REGISTER") from error
        self._next_process_number += 1
        yield element("RECOGPROCESS", [_status(processes[-1])], INFO="ADDED")

    def _delete_process(self, request: Request) -> Answers:
        process, processes = self._named(request.argument, "NO RECOGPROCESS OF THE NAME"), self._engine.processes
        if len(processes) == 1:
            raise _Refusal("RECOGPROCESS", "THE LAST PROCESS CANNOT BE DELETED")
        processes.remove(process)
        yield element("RECOGPROCESS", [_status(process)], INFO="DELETE")
        if process is self._current:
            self._current = processes[0]
            yield element("RECOGPROCESS", [_status(self._current)], INFO="CURRENT")

    def _switch_process(self, request: Request) -> Answers:
        activates = request.command == "ACTIVATEPROCESS"
        process = self._named(request.argument, "ACTIVATION FAILED" if activates else "DEACTIVATION FAILED")
        process.is_active = activates
        yield element("RECOGPROCESS", INFO="ACTIVATED" if activates else "DEACTIVATED", NAME=process.name)
