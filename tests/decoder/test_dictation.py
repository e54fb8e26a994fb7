"""Dictation on the synthetic demo clips, with N-grams trained on a few sentences."""

import difflib
import json
import math
import subprocess
import sys
from itertools import product
from operator import attrgetter

import numpy as np
import pytest

from julet import Recognizer
from julet.image import Image
from julet.kernels.ngram import FIRST_WORD
from julet.kernels.tokens import ARC_NODE_SHIFT
from julet_host.cli import main
from julet_host.formats.audio import read_audio
from julet_host.formats.ngram import read_ngram
from julet_host.image.check import check_image
from julet_host.runtime.decode import recognize_samples
from tests.command_line import CLIPS

SAID = {row["file"]: row["text"] for row in map(json.loads, (CLIPS / "labels.jsonl").read_text().splitlines())}
OTHER_SENTENCES = [
    "zoom out",
    "zoom in",
    "zoom inn",
    "find the nearest bridge",
    "take me to the station",
    "set the radio to ninety two",
]
SMALL_MODEL = "--gaussians 32 --neighbours 0"  # builds faster
WIDE = "--beam 1000 --word-beam 1000 --max-active 3000 --gms off --top 8"
WIDE_PASSES = "--trellis-width 40 --predecessors 40 --stack-beam 500 --score-envelope 2000 --word-envelope 60"


def build(folder, sentences, flags="", order=3, dictionary=""):
    (folder / "text.txt").write_text("\n".join(sentences))
    (folder / "words.dict").write_text(dictionary)
    assert main(f"train-lm {folder}/text.txt --order {order} -o {folder}/lm.arpa".split()) == 0
    flags += f" --dict {folder}/words.dict" * bool(dictionary)
    assert main(f"build --lm {folder}/lm.arpa {SMALL_MODEL} {flags} -o {folder}/app.jlt".split()) == 0
    return folder / "app.jlt"


def clip(name):
    return read_audio(CLIPS / name, 16000)


def recognise(image, samples, **options):
    (result,) = recognize_samples(Recognizer(image, split=False, **options), samples)
    return result


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dictation"), [*SAID.values(), *OTHER_SENTENCES], "--linear-words 4")


@pytest.mark.parametrize("name", SAID)
def test_both_passes_find_the_sentence(image, name):
    result = recognise(image, clip(name))
    assert (result.text, result.rejected) == (SAID[name], None)
    assert result.details == {"pass": 2, "pass1_text": SAID[name]}
    assert all(before.end == after.start for before, after in zip(result.path, result.path[1:], strict=False))


def test_python_and_compiled_kernels_agree(image):
    samples = clip("zoom-in.flac")
    python, compiled = (recognise(image, samples, backend=name, nbest=3).to_dict() for name in ("python", "compiled"))
    assert python == compiled


@pytest.fixture(scope="module")
def paired_image(tmp_path_factory):
    flags = "--linear-words 2 --factoring 2 --word-pairs --piece-ms 2000"
    return build(tmp_path_factory.mktemp("paired"), [*SAID.values(), *OTHER_SENTENCES], flags)


def first_pass_of(image, name, factors_pairs, word_pairs, beam_nats=1000):
    recognizer = Recognizer(image, split=False)
    (search,) = recognizer.searches
    kernel = search._first
    kernel.factors_pairs, kernel.word_pairs, kernel.tokens.beam = factors_pairs, word_pairs, 64 * beam_nats
    (result,) = recognize_samples(recognizer, clip(name))
    return search.first_pass(result.path[-1].end_frame)


@pytest.mark.parametrize("name", ["find-fuel.flac", "navigate-address.flac"])
def test_factoring_and_word_pairs_change_no_score_in_a_wide_beam(paired_image, name):
    plain, *others = (first_pass_of(paired_image, name, *methods) for methods in product((0, 1), repeat=2))
    assert [(each.text, each.score) for each in others] == [(SAID[name], pytest.approx(plain.score, abs=64))] * 3


def test_each_node_is_charged_the_best_2_gram_below_it(paired_image):
    check_image(Image(paired_image))
    first = Recognizer(paired_image).searches[0]._first
    labels, firsts, arcs, roots = (
        np.frombuffer(table, np.uint32).tolist()
        for table in (*attrgetter("node_label", "node_arcs", "arcs")(first.tokens.network), first.tree_arcs)
    )
    words, charges = (np.frombuffer(table, np.uint16).tolist() for table in (first.lexicon.words, first.lookaheads))

    def words_below(arc):
        node = arcs[arc] >> ARC_NODE_SHIFT
        below = {words[labels[node]]} if labels[node] else words_below(firsts[node])
        for history in range(FIRST_WORD, len(charges)):
            charged = min(charges[word] for word in below) + first.factoring.correction(history, node)
            assert charged == pytest.approx(min(first.ngram.bigram_cost(history, word) for word in below), abs=96)
        return below if arcs[arc] & 1 else below | words_below(arc + 1)

    assert len(words_below(roots[0])) == len(charges) - FIRST_WORD - 2


def test_python_and_compiled_kernels_agree_on_factoring_and_word_pairs(paired_image):
    samples = clip("zoom-in.flac")[:9000]
    python, compiled = (recognise(paired_image, samples, backend=name).to_dict() for name in ("python", "compiled"))
    assert python == compiled and python["words"]


def test_result_does_not_depend_on_what_came_before(image):
    recognizer = Recognizer(image, split=False, nbest=3)
    names = "find-fuel.flac", "tune-radio.flac", "find-fuel.flac"
    first, _, again = (next(recognize_samples(recognizer, clip(name))).to_dict() for name in names)
    assert first == again


def test_silence_is_rejected(image):
    assert recognise(image, np.zeros(16000, np.int16)).rejected == "silence"


def test_partial_results_grow_while_audio_arrives(image):
    recognizer, samples = Recognizer(image, split=False), clip("navigate-address.flac")
    partials = []
    for block in np.array_split(np.concatenate([samples, samples]), 20):
        recognizer.feed(block.tobytes())
        partials.append(getattr(recognizer.partial(), "text", ""))
    assert len(set(partials)) > 4
    assert partials[-1].startswith(SAID["navigate-address.flac"])


@pytest.mark.parametrize("order", [1, 3])
def test_nbest_list_equals_an_exhaustive_search(tmp_path, order):
    """The grammar search, in the same image, scores every sentence of up to three words on its own."""
    (tmp_path / "all.jsgf").write_text("#JSGF V1.0; grammar all; public <s> = <w> [<w> [<w>]]; <w> = zoom|in|oh|moon;")
    flags = f"--grammar {tmp_path}/all.jsgf {WIDE} {WIDE_PASSES} --hypotheses 60000 --linear-words 2"
    flags += " --lm-weight 5 --word-penalty 3 --pause-penalty 0"
    text = ["zoom in", "oh moon", "zoom oh moon in", "in oh zoom", "moon in oh moon"]
    result = recognise(build(tmp_path, text, flags, order), clip("zoom-in.flac"), nbest=84, reject=False)
    by_name = {each.grammar: each for each in (result, *result.others)}
    model = read_ngram(tmp_path / "lm.arpa")
    exhaustive = {
        each.text: each.acoustic_score + 64 * (5 * model.word_log_probabilities([each.text.split()]).sum())
        for each in by_name["all"].nbest
    }
    exhaustive = {words: score - 64 * 3 * len(words.split()) for words, score in exhaustive.items()}
    best = sorted(exhaustive, key=exhaustive.get, reverse=True)[:8]
    found = [each for each in by_name["lm"].nbest if len(each.words) <= 3][:8]
    assert [each.text for each in found] == best
    assert [each.score for each in found] == pytest.approx([exhaustive[words] for words in best], abs=2 * 64)


def test_language_score_is_the_ngram_and_the_penalties(image):
    result = recognise(image, clip("zoom-in.flac"))
    settings = json.loads(bytes(Recognizer(image).image.fields("application")["about"]))["settings"]
    nats = settings["lm_weight"] * read_ngram(image.with_name("lm.arpa")).word_log_probabilities([result.text.split()])
    pauses = len(result.path) - len(result.words)
    penalties = settings["word_penalty"] * len(result.words) + settings["pause_penalty"] * pauses
    assert result.language_score / 64 == pytest.approx(nats.sum() - penalties, abs=1)
    assert result.acoustic_score + result.language_score == result.score


def test_long_speech_is_decoded_in_pieces_with_true_times(tmp_path):
    names = list(SAID) * 2
    image = build(tmp_path, [" ".join(SAID[name] for name in names), *OTHER_SENTENCES], "--piece-ms 2000")
    clips = [clip(name) for name in names]
    recognizer = Recognizer(image, split=False, nbest=3)
    (result,) = recognize_samples(recognizer, np.concatenate(clips))
    first_pass = recognizer.searches[0].first_pass(result.path[-1].end_frame)
    assert first_pass.score == pytest.approx(result.score, rel=0.005)  # no stretch is lost at a cut
    assert result.text == " ".join(SAID[name] for name in names)
    assert result.details["pass"] == 2 and len({sentence.text for sentence in result.nbest}) == 3
    last_starts = sum(map(len, clips[:-1])) / 16000
    assert result.words[-2].start == pytest.approx(last_starts + 0.15, abs=0.2)


def test_pass_1_answer_is_marked_when_pass_2_fails(tmp_path):
    result = recognise(build(tmp_path, SAID.values(), "--stack-beam 1 --score-envelope 1"), clip("find-fuel.flac"))
    assert (result.text, result.details["pass"]) == (SAID["find-fuel.flac"], 1)


def test_full_pools_are_counted_and_still_give_an_answer(tmp_path):
    image = build(tmp_path, SAID.values(), "--max-active 8 --hypotheses 64 --stack-beam 500 --trellis-width 2")
    result = recognise(image, np.concatenate([clip(name) for name in SAID]))
    assert result.overflows > 0 and result.words


def test_class_members_unknown_words_and_transparent_words(tmp_path):
    text = ["find nearest <kind> <unk>", "find nearest bridge", "find the bridge"]
    dictionary = """
        <kind> @-0.3 gas [gas] G AE S
        <kind> @-0.3 bus [bus] B AH S
        the {the} DH AH
        station S T EY SH AH N
        stadium S T EY D IY AH M
    """
    image = build(tmp_path, text, "--lm-weight 10 --word-penalty 0", dictionary=dictionary)
    result = recognise(image, clip("find-fuel.flac"))
    assert result.text == "find the nearest gas station"
    scores = {word.word: word.language_score / 640 for word in result.words}
    _, nearest, kind, unknown, end = read_ngram(tmp_path / "lm.arpa").word_log_probabilities([text[0].split()])
    assert scores["nearest"] == pytest.approx(nearest, abs=0.1)
    assert scores["gas"] == pytest.approx(kind + math.log(0.5), abs=0.1)
    ends = result.path[-1] is result.words[-1]
    assert scores["station"] == pytest.approx(unknown + math.log(1 / 2) + end * ends, abs=0.1)


def test_user_function_decides_between_words_that_sound_alike(image):
    recognizer = Recognizer(image, split=False)
    samples, seen = clip("zoom-in.flac"), set()

    def prefer_inns(history, word, log_probability):
        seen.add((history, word))
        return log_probability - 5 * (word == "in")

    plain = next(recognize_samples(recognizer, samples))
    recognizer.use_language_model(prefer_inns)
    assert (plain.text, next(recognize_samples(recognizer, samples)).text) == ("zoom in", "zoom inn")
    assert {(("<s>", "zoom"), "inn"), (("zoom", "inn"), "</s>")} <= seen
    recognizer.use_language_model(lambda history, word, log_probability: log_probability)
    assert next(recognize_samples(recognizer, samples)).to_dict() == plain.to_dict()


def test_backward_model_alone_or_with_forward_bigrams_scores_as_the_forward_one(image, tmp_path):
    forward, samples = image.with_name("lm.arpa"), clip("tune-radio.flac")
    assert main(f"mkbingram {forward} --write-backward -o {tmp_path}/back.arpa".split()) == 0
    expected = recognise(image, samples)
    for flags in "", f"--lm {forward}":
        assert main(f"build {flags} --backward-lm {tmp_path}/back.arpa {SMALL_MODEL} -o {tmp_path}/b.jlt".split()) == 0
        result = recognise(tmp_path / "b.jlt", samples)
        assert result.text == expected.text
        assert result.language_score == pytest.approx(expected.language_score, abs=64)


def test_grammar_application_never_imports_the_ngram_code(tmp_path):
    (tmp_path / "words.txt").write_text("yes\nno\n")
    assert main(f"build --words {tmp_path}/words.txt -o {tmp_path}/app.jlt".split()) == 0
    # The declarations, which name every kernel's constants, are not on a board.
    script = (
        "import sys, julet, julet.parts\n"
        "for name in [name for name in sys.modules if name.startswith('julet.kernels.')]: del sys.modules[name]\n"
        f"julet.Recognizer('{tmp_path}/app.jlt', 'python').flush(); print(*sys.modules)"
    )
    environment = {"PYTHONPATH": str(CLIPS.parents[1] / "target")}
    modules = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split()
    assert "julet.kernels.tokens" in modules
    assert not {"julet.dictation", "julet.word_graph", "julet.kernels.ngram", "julet.kernels.score_log"} & set(modules)


def test_confidence_is_higher_for_right_words_than_for_wrong_ones(shared, tmp_path):
    lm = shared / "formats" / "arpa" / "mfa-3gram.arpa"
    assert main(f"build --lm {lm} --no-guess --preset fast -o {tmp_path}/app.jlt".split()) == 0
    recognizer = Recognizer(tmp_path / "app.jlt", split=False)
    right, wrong = [], []
    for row in map(json.loads, (shared / "speech/read/labels.jsonl").read_text().splitlines()[::6]):
        (result,) = recognize_samples(recognizer, read_audio(shared / "speech/read" / row["file"], 16000))
        heard = [word.word for word in result.words]
        blocks = difflib.SequenceMatcher(None, heard, row["text"].split(), autojunk=False).get_matching_blocks()
        matched = {block.a + offset for block in blocks for offset in range(block.size)}
        for index, word in enumerate(result.words):
            (right if index in matched else wrong).append(word.confidence)
    assert np.mean(right) - np.mean(wrong) > 0.15
    assert np.greater.outer(right, wrong).mean() > 0.65  # the area under the ROC curve
