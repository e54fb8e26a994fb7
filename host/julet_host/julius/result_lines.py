"""The lines that Julius prints for a result, which scripts parse."""

from collections.abc import Iterable, Iterator

from julet_host.julius.outcome import GraphWord, Hypothesis, Outcome, Span


def _line(key: str, items: Iterable[str]) -> str:
    return " ".join([f"{key}:", *items])


def _heading(outcome: Outcome, is_named: bool) -> list[str]:
    return [f"[#{outcome.process.number} {outcome.process.name}]"] * is_named


def _phones(hypothesis: Hypothesis) -> str:
    return " | ".join(" ".join(entry.phones) for entry in hypothesis.entries)


def _score(outcome: Outcome, hypothesis: Hypothesis) -> str:
    score, language_score = hypothesis.score, hypothesis.language_score
    if outcome.process.has_ngram and outcome.process.options.general.last("-separatescore"):
        return f"{score:f} (AM: {score - language_score:f}  LM: {language_score:f})"
    return f"{score:f}"


def first_pass_lines(outcome: Outcome, is_named: bool, is_verbose: bool) -> Iterator[str]:
    if best := outcome.first_pass:
        yield from _heading(outcome, is_named)
        yield _line("pass1_best", (entry.output for entry in best.entries))
        if is_verbose:
            yield _line("pass1_best_wordseq", (entry.name for entry in best.entries))
            yield f"pass1_best_phonemeseq: {_phones(best)}"
            yield f"pass1_best_score: {_score(outcome, best)}"


def result_lines(outcome: Outcome, is_named: bool, is_verbose: bool) -> Iterator[str]:
    yield from _heading(outcome, is_named)
    if outcome.sound_class:
        name, confidence = outcome.sound_class
        yield f'GMM: max = "{name}" (CM: {confidence:f})' if is_verbose else f"[GMM: {name}]"
    if outcome.failure:
        yield outcome.failure.value[0]
    for rank, hypothesis in enumerate(outcome.hypotheses, 1):
        yield _line(f"sentence{rank}", (entry.output for entry in hypothesis.entries))
        if is_verbose:
            yield _line(f"wseq{rank}", (entry.name for entry in hypothesis.entries))
            yield f"phseq{rank}: {_phones(hypothesis)}"
            yield _line(f"cmscore{rank}", (f"{entry.confidence:5.3f}" for entry in hypothesis.entries))
            yield f"score{rank}: {_score(outcome, hypothesis)}"
            if len(outcome.process.grammars) > 1:
                yield f"grammar{rank}: {hypothesis.grammar_id}"
        for level, spans in hypothesis.alignments.items():
            yield from _alignment_lines(level, spans)
    if outcome.graph:
        yield "--- begin wordgraph data ---"
        yield from (_graph_line(number, outcome.graph) for number in range(len(outcome.graph)))
        yield "--- end wordgraph data ---"
    if outcome.confusions:
        yield "---- begin confusion network ---"
        for choices in outcome.confusions:
            first, *others = (f"({word or '-'}:{posterior:.3f})" for word, posterior in choices)
            yield f"{first}  {''.join(others)}"
        yield "---- end confusion network ---"


def _frame_score(span: Span) -> float:
    return span.score / (span.last_frame - span.first_frame + 1)


def _alignment_lines(level: str, spans: list[Span]) -> Iterator[str]:
    yield "=== begin forced alignment ==="
    yield f"-- {level} alignment --"
    yield " id: from  to    n_score    unit"
    yield " ----------------------------------------"
    for span in spans:
        yield f"[{span.first_frame:4} {span.last_frame:4}]  {_frame_score(span):f}  {span.unit}"
    yield f"re-computed AM score: {sum(span.score for span in spans):f}"
    yield "=== end forced alignment ==="


def _graph_line(number: int, graph: list[GraphWord]) -> str:
    word = graph[number]
    entry = word.entry
    phones = entry.phones or ("",)
    lists = {
        "left": [str(other) for other in word.before],
        "right": [str(other) for other in word.after],
        "left_lscore": [f"{word.language_score:f}"] * len(word.before),
        "right_lscore": [f"{graph[other].language_score:f}" for other in word.after],
    }
    links = "".join(f" {key}={','.join(items)}" for key, items in lists.items() if items)
    return (
        f"{number}: [{word.span.first_frame}..{word.span.last_frame}]{links} lscore_tmp={word.language_score:f} "
        f'name="{entry.output}" lname="{entry.name}" AMavg={_frame_score(word.span):f} cmscore={entry.confidence:f} '
        f"graphcm={entry.confidence:f} headphone={phones[0]} tailphone={phones[-1]}"
    )
