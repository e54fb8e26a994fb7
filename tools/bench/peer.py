"""PocketSphinx on the same recordings, with the same model."""

import time
from functools import cache

from pocketsphinx import Decoder

from julet_host.automata.sentences import parse_sentence, slots_of
from julet_host.formats.grammar import read_grammar
from julet_host.model.grammar import Grammar
from tools.bench.recordings import SAMPLE_RATE, SHARED, Recordings, samples_of
from tools.bench.tasks import COFFEE, DICTATION, FIVE_THOUSAND_ARPA, WORDS, HostRun, Task

_SETTINGS: dict[Task, dict[str, object]] = {
    COFFEE: {"fsg": str(SHARED / "speech" / "coffee" / "coffee-minimal.fsg"), "bestpath": False},
    WORDS: {"jsgf": WORDS.flags[1]},
    DICTATION: {"lm": str(FIVE_THOUSAND_ARPA)},
}


def _slots(grammar: Grammar, text: str) -> dict[str, str]:
    """PocketSphinx gives only words, so its slots are those that our grammar gives the same words."""
    return slots_of(parse_sentence(grammar, text.split()).labels or [])


@cache
def pocketsphinx(task: Task, recordings: Recordings) -> HostRun:
    decoder = Decoder(loglevel="FATAL", **_SETTINGS[task])
    clips = {path: samples_of(path) for path in recordings.files}
    texts = {}
    start = time.process_time()
    for path, samples in clips.items():
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()
        hypothesis = decoder.hyp()
        texts[path.name] = hypothesis.hypstr if hypothesis else ""
    cpu_seconds = time.process_time() - start
    results: list[dict[str, object]] = [{"file": file, "text": text} for file, text in texts.items()]
    if task == COFFEE:
        grammar = read_grammar(task.flags[1])
        results = [result | {"slots": _slots(grammar, str(result["text"]))} for result in results]
    return HostRun(results, recordings, cpu_seconds, sum(map(len, clips.values())) / SAMPLE_RATE)
