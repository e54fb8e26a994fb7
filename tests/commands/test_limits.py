"""Past each limit that the manual states, the refusal is quick and clear, under a cap on memory and time."""

import gzip
import json

import numpy as np
import pytest
import soundfile

from julet_host.automata.expand import MAX_RULE_DEPTH
from julet_host.automata.nfa import MAX_NFA_ARCS
from julet_host.compile.front_end.parts import FrontEndSettings
from julet_host.compile.grammar.spoken_graph import MAX_WORD_PHONES
from julet_host.formats.audio import MAX_SECONDS, SAMPLE_RATES, write_wav
from julet_host.formats.jsgf.syntax import MAX_BRACKET_DEPTH
from julet_host.formats.name_list import MAX_NAMES
from julet_host.formats.text import MAX_FILE_BYTES, MAX_GZIP_RATIO, MAX_LINE_CHARACTERS
from julet_host.model.ngram import MAX_ORDER
from julet_host.ngram.tables import MAX_VOCABULARY
from tests.command_line import ROOT, in_a_shell
from tests.grammar_text import jsgf
from tests.tone_model import RATE, say, tone_image

CAPS = {"memory_bytes": 1 << 30, "cpu_s": 20}


def rules(depth, body):
    """Each rule is `body` of the next."""
    chain = "".join(f"<r{level}> = {body.format(f'<r{level + 1}>')};\n" for level in range(depth))
    return f"public {chain}<r{depth}> = go;"


def unigrams(words, order=1):
    counts = "".join(f"ngram {length}={words if length == 1 else 1}\n" for length in range(1, order + 1))
    return f"\\data\\\n{counts}\n\\1-grams:\n" + "".join(f"-5 w{word}\n" for word in range(words)) + "\n\\end\\\n"


CASES = {
    "expansion": ("--grammar g.jsgf", lambda: rules(60, "{0} {0}"), f"expands to more than {MAX_NFA_ARCS:,}"),
    "rules": ("--grammar g.jsgf", lambda: rules(5000, "go {0} on"), f"nested more than {MAX_RULE_DEPTH}"),
    "brackets": ("--grammar g.jsgf", lambda: f"public <s> = {'(' * 10**6}", f"nested more than {MAX_BRACKET_DEPTH}"),
    "ambiguity": ("--grammar g.jsgf", lambda: f"public <s> = (a | b)* a {'(a | b) ' * 40};", "too ambiguous"),
    "names": ("--words w.txt", lambda: "main street\n" * (MAX_NAMES + 1), f"more than {MAX_NAMES:,} names"),
    "phones": ("--words w.dict", lambda: "long" + " AA" * 100_000, f"{MAX_WORD_PHONES}"),
    "order": ("--lm lm.arpa", lambda: unigrams(3, 10_000), f"the limit is {MAX_ORDER}-grams"),
    "line": ("--words w.txt", lambda: "a" * (MAX_LINE_CHARACTERS + 1), "w.txt:1: the line is longer"),
    "gzip": ("--words w.gz", lambda: gzip.compress(b"a\n" * (1 << 20)) * 1024, "decompresses to more than"),
}


@pytest.mark.parametrize("source, content, message", CASES.values(), ids=CASES)
def test_a_source_past_a_limit_is_refused(tmp_path, source, content, message):
    content = content()
    (tmp_path / source.split()[1]).write_bytes(content if isinstance(content, bytes) else content.encode())
    done = in_a_shell(f"julet build {source} -o app.jlt", tmp_path, **CAPS)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and message in done.stderr, done.stderr[-500:]
    assert not (tmp_path / "app.jlt").exists()


def test_a_vocabulary_past_the_limit_is_cut_to_it(tmp_path):
    (tmp_path / "lm.arpa").write_text(unigrams(MAX_VOCABULARY + 1000))
    done = in_a_shell("julet mkbingram lm.arpa -o lm.bingram", tmp_path, **CAPS)
    assert done.returncode == 0 and f"keeping the likeliest {MAX_VOCABULARY:,} words" in done.stderr


def test_endless_speech_is_cut_and_an_endless_or_oversized_file_refused(tmp_path):
    (tmp_path / "app.jlt").write_bytes(tone_image(jsgf(tmp_path, "public <s> = aei+;")))
    write_wav(tmp_path / "speech.wav", np.tile(say("aei", edge_s=0), 1500), RATE)
    with soundfile.SoundFile(tmp_path / "days.flac", "w", SAMPLE_RATES[0], 1) as file:
        file.write(np.zeros((MAX_SECONDS + 60) * SAMPLE_RATES[0], np.int16))
    with open(tmp_path / "huge.wav", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    done = in_a_shell("julet recognize app.jlt speech.wav days.flac huge.wav --json", tmp_path, **CAPS)
    result = json.loads(done.stdout)
    assert result["cut"] and result["end"] <= FrontEndSettings().longest_ms / 1000 + 1
    assert "days.flac: it is longer than the limit" in done.stderr and "huge.wav: it is larger" in done.stderr


@pytest.mark.parametrize(
    "page, statement",
    [
        ("grammars", f"| {MAX_BRACKET_DEPTH}; {MAX_RULE_DEPTH} |"),
        ("grammars", f"expanded | {MAX_NFA_ARCS:,} |"),
        ("grammars", f"word | {MAX_WORD_PHONES} |"),
        ("grammars", f"list | {MAX_NAMES:,} |"),
        ("models", f"decompression | {MAX_FILE_BYTES >> 30} GB"),
        ("models", f"{MAX_GZIP_RATIO} times its size"),
        ("models", f"{MAX_LINE_CHARACTERS:,} characters"),
        ("dictation", f"The limit is {MAX_VOCABULARY:,}"),
        ("dictation", f"Up to {MAX_ORDER}-grams"),
        ("noise", f"| `--longest-ms` | {FrontEndSettings().longest_ms:,};"),
        ("features", f"up to {MAX_SECONDS // 3600} hours"),
    ],
)
def test_the_manual_states_the_limits_that_hold(page, statement):
    assert statement in (ROOT / "docs" / f"{page}.md").read_text()
