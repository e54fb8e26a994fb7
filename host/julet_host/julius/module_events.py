"""The XML that the module server sends. A message is one element, and then a line with a full stop."""

import re
import time
from collections.abc import Callable, Iterable
from xml.sax import saxutils

from julet_host.julius.outcome import Entry, Hypothesis, Outcome
from julet_host.julius.output import Output, Utterance
from julet_host.julius.process import Process

OUTPUT_CODES = "WLPSCwlps"  # word, name, phones, score, confidence; in lower case for the first pass
DEFAULT_CODES = "WLPSC"

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def escaped(text: object) -> str:
    return saxutils.escape(_NOT_IN_XML.sub(" ", str(text)), {'"': "&quot;", "'": "&apos;"})


def element(tag: str, children: Iterable[str] | None = None, **attributes: object) -> str:
    """Attributes that are None are left out."""
    start = tag + "".join(f' {name}="{escaped(value)}"' for name, value in attributes.items() if value is not None)
    if children is None:
        return f"<{start}/>"
    return "\n".join([f"<{start}>", *("  " + child.replace("\n", "\n  ") for child in children), f"</{tag}>"])


def input_event(status: str) -> str:
    return element("INPUT", STATUS=status, TIME=int(time.time()))


def _owner(process: Process, is_named: bool) -> dict[str, str]:
    return {"ID": f"SR{process.number:02}", "NAME": process.name} if is_named else {}


def _word_fields(entry: Entry, codes: str) -> dict[str, str]:
    fields = {"W": ("WORD", entry.output), "L": ("CLASSID", entry.name), "P": ("PHONE", " ".join(entry.phones))}
    return dict(pair for code, pair in fields.items() if code in codes)


class ModuleEvents(Output):
    def __init__(self, send: Callable[[str], None], codes: str) -> None:
        self._send = send
        self._codes = "".join(filter(str.isupper, codes))
        self._first_pass_codes = "".join(filter(str.islower, codes)).upper()

    def running_changed(self, is_running: bool) -> None:
        self._send(element("STARTPROC" if is_running else "STOPPROC"))

    def listening(self) -> None:
        self._send(input_event("LISTEN"))

    def speech_started(self) -> None:
        self._send(input_event("STARTREC"))
        self._send(element("STARTRECOG"))

    def partial(self, process: Process, hypothesis: Hypothesis, frames: int, names_processes: bool) -> None:
        self._send_first_pass(
            "PHYPO", hypothesis, _owner(process, names_processes), FRAME=frames, TIME=int(time.time())
        )

    def finished(self, utterance: Utterance) -> None:
        self._send(input_event("ENDREC"))
        for outcome in utterance.outcomes:
            if outcome.first_pass:
                self._send_first_pass("SHYPO", outcome.first_pass, _owner(outcome.process, utterance.names_processes))
        self._send(element("ENDRECOG"))
        self._send(element("INPUTPARAM", FRAMES=utterance.frames, MSEC=utterance.duration_ms))
        if sound_class := utterance.outcomes[0].sound_class:
            self._send(element("GMM", RESULT=sound_class[0], CMSCORE=f"{sound_class[1]:f}"))
        for outcome in utterance.outcomes:
            self._send_outcome(outcome, _owner(outcome.process, utterance.names_processes))

    def _send_first_pass(self, tag: str, hypothesis: Hypothesis, owner: dict[str, str], **fields: object) -> None:
        if codes := self._first_pass_codes:
            words = [element("WHYPO", None, **_word_fields(entry, codes)) for entry in hypothesis.entries]
            score = f"{hypothesis.score:f}" if "S" in codes else None
            self._send(element("RECOGOUT", [element(tag, words, PASS=1, SCORE=score, **fields)], **owner))

    def _send_outcome(self, outcome: Outcome, owner: dict[str, str]) -> None:
        if outcome.failure:
            reason = outcome.failure.value[1]
            self._send(element("REJECTED" if reason else "RECOGFAIL", None, REASON=reason, **owner))
        elif self._codes:
            sentences = [self._sentence(outcome, each, rank) for rank, each in enumerate(outcome.hypotheses, 1)]
            self._send(element("RECOGOUT", sentences, **owner))
        if outcome.graph:
            nodes, arcs = [], []
            for number, word in enumerate(outcome.graph):
                fields = _word_fields(word.entry, self._codes)
                first, last = word.span[:2]
                nodes.append(element("NODE", None, GID=number, **fields, BEGIN=first, END=last))
                arcs += [element("ARC", FROM=number, TO=other) for other in word.after]
            self._send(element("GRAPHOUT", nodes + arcs, **owner, NODENUM=len(nodes), ARCNUM=len(arcs)))

    def _sentence(self, outcome: Outcome, hypothesis: Hypothesis, rank: int) -> str:
        scores = {"SCORE": hypothesis.score}
        if outcome.process.has_ngram and outcome.process.options.general.last("-separatescore"):
            scores |= {"AMSCORE": hypothesis.score - hypothesis.language_score, "LMSCORE": hypothesis.language_score}
        spans = dict(enumerate(hypothesis.alignments.get("word", ())))
        words = []
        for number, entry in enumerate(hypothesis.entries):
            fields = _word_fields(entry, self._codes)
            if "C" in self._codes:
                fields["CM"] = f"{entry.confidence:5.3f}"
            if span := spans.get(number):
                fields |= {"BEGINFRAME": str(span.first_frame), "ENDFRAME": str(span.last_frame)}
            words.append(element("WHYPO", None, **fields))
        shown = {name: f"{score:f}" for name, score in scores.items() if "S" in self._codes}
        return element("SHYPO", words, RANK=rank, **shown, GRAM=hypothesis.grammar_id)
