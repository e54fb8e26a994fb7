"""The recogniser as an application sees it, on the tone model's synthetic audio."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from julet import Recognizer
from julet.image import Image
from julet_host.compile.application import Linker, grammar_searches
from julet_host.compile.budget import concessions, fit
from julet_host.errors import InputError
from julet_host.image.describe import ram_bytes
from julet_host.model.acoustic import Hmm
from julet_host.runtime.decode import recognize_samples
from tests.grammar_text import jsgf
from tests.tone_model import hiss, say, spelt, tone_image, tone_model, tone_settings

COMMANDS = "public <s> = (aeo {verb=go} | uia {verb=stop}) (oya | eyu | yio) {place} [ae];"
LOOP = "public <s> = (ae | io | uy | ya | oe | eu | ai)+;"


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    return jsgf(tmp_path_factory.mktemp("grammar"), COMMANDS, "commands")


@pytest.fixture(scope="module")
def image(commands):
    return tone_image(commands)


def hear(image, samples, **options):
    (result,) = recognize_samples(Recognizer(image, split=False, **options), samples)
    return result


@pytest.mark.parametrize("backend", ["compiled", "python", "float32"])
def test_words_slots_and_times(image, backend):
    result = hear(image, say("uia . eyu", 1), backend=backend)
    assert (result.text, result.rejected, result.grammar) == ("uia eyu", None, "commands")
    assert result.slots == {"verb": "stop", "place": "eyu"}
    times = [time for word in result.words for time in (word.start, word.end)]
    assert times == pytest.approx([0.4, 0.82, 1.12, 1.54], abs=0.04)
    assert result.score == sum(word.score for word in result.path) == result.acoustic_score + result.language_score


@pytest.mark.parametrize("stride", [1, 2])
def test_the_result_does_not_depend_on_block_size_or_on_what_came_before(commands, stride):
    recognizer, samples = Recognizer(tone_image(commands, stride=stride), split=False), say("aeo oya ae", 2)
    results = []
    for size in 1, 160, 4096, len(samples):
        recognizer.reset()
        for start in range(0, len(samples), size):
            assert recognizer.feed(samples[start : start + size]) is None
        results.append(recognizer.flush().to_dict())
        recognizer.feed(say("uia y", size))
    assert results[0]["text"] == "aeo oya ae"
    assert results == results[:1] * 4


def test_one_block_with_two_commands_gives_both(image):
    recognizer = Recognizer(image)
    first = recognizer.feed(np.concatenate([say("aeo yio"), hiss(1), say("uia oya"), hiss(1)]))
    assert [first.text, recognizer.poll().text, recognizer.poll()] == ["aeo yio", "uia oya", None]
    assert recognizer.flush().rejected == "silence"


def test_a_command_cut_off_half_way_is_rejected_with_its_reason(image):
    assert hear(image, say("aeo", edge_s=0.3)[:-4800]).rejected == "incomplete"


def test_a_stream_that_ends_with_the_last_word_gives_the_result(image):
    result = hear(image, say("aeo eyu")[:-6400])
    assert (result.text, result.rejected) == ("aeo eyu", None)


def test_a_flush_with_no_audio_is_a_rejection(image):
    assert Recognizer(image).flush().to_dict()["rejected"] == "silence"


def test_half_a_sample_is_refused(image):
    with pytest.raises(ValueError, match="whole 16-bit samples"):
        Recognizer(image).feed(b"\0\0\0")


def test_partial_results_grow_while_audio_arrives(commands):
    recognizer, samples = Recognizer(tone_image(commands, lookahead_ms=50), split=False), say("aeo oya ae")
    seen = []
    for start in range(0, len(samples), 800):
        recognizer.feed(samples[start : start + 800])
        if (partial := recognizer.partial()) and partial.text not in seen:
            seen.append(partial.text)
    assert seen == ["", "aeo", "aeo oya", "aeo oya ae"]


def test_confidence_is_low_for_other_speech_even_if_the_grammar_has_one_phrase(tmp_path):
    image = tone_image(jsgf(tmp_path, "public <s> = aeo;"))
    right, other = hear(image, say("aeo")), hear(image, say("aio"))
    assert (right.rejected, other.rejected) == (None, "low confidence")
    assert other.confidence < 0.3 and right.confidence > 0.6
    forced = hear(image, say("aio"), reject=False)
    assert forced.rejected is None and forced.words[0].confidence < right.words[0].confidence
    strict = Recognizer(image, split=False)
    strict.sensitivity = 0
    assert next(recognize_samples(strict, say("aeo"))).rejected == "low confidence"


def test_talk_before_a_command_is_not_taken_for_words(tmp_path):
    image = tone_image(jsgf(tmp_path, "public <s> = [iu] aeoeaeoea;"), endpointing="level")
    talk = say("iyoyiyoyiyoyiy", 1, edge_s=0) // 4
    samples = np.concatenate([hiss(0.4), talk, say("aeoeaeoea", edge_s=0), hiss(0.4)])
    result = hear(image, samples)
    assert result.text == "aeoeaeoea" and result.words[0].start == pytest.approx(2.36, abs=0.05)
    assert hear(image, samples, reject=False).text != result.text


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"reject_shorter_ms": 1500}, "too short"),
        ({"reject_longer_ms": 500}, "too long"),
        ({"reject_below_db": -3}, "too quiet"),
    ],
)
def test_rejection_by_length_and_level(commands, limit, reason):
    assert hear(tone_image(commands, **limit), say("aeo oya")).rejected == reason


def sound_classes(**phones):
    model = tone_model()
    hmms = {(name, None, None, None): Hmm(model.find(p, None, None, None).states[:1], 0) for name, p in phones.items()}
    return replace(model, hmms=hmms, transitions=[np.array([[0, 1, 0], [0, 0.5, 0.5], [0, 0, 0]])])


def test_rejection_by_the_users_own_gmms(tmp_path):
    grammar, classes = jsgf(tmp_path, "public <s> = a | y;"), sound_classes(voice="a", whistle="y")
    image = tone_image(grammar, gmm=classes, gmm_reject=("whistle",), endpointing="level")
    assert [hear(image, say(word, phone_s=0.25)).rejected for word in "ay"] == [None, "sounds like whistle"]
    with pytest.raises(InputError, match="cough, which no GMM has; its classes are voice, whistle"):
        tone_image(grammar, gmm=classes, gmm_reject=("cough",))


def test_a_wake_phrase_opens_the_command_grammar(tmp_path, commands):
    recognizer = Recognizer(tone_image(jsgf(tmp_path, "public <s> = yaya;", "wake"), commands))
    recognizer.active_grammars = ["wake"]
    heard = []
    for text in "aeo oya", "yaya", "aeo oya", "yaya":
        result = recognizer.feed(np.concatenate([say(text), hiss(1.5)]))
        heard.append(None if result.rejected else result.grammar)
        if result.grammar == "wake" and not result.rejected:
            recognizer.active_grammars = ["commands"]
    assert heard == [None, "wake", "commands", None]
    with pytest.raises(ValueError, match="the image has wake, commands"):
        recognizer.active_grammars = ["music"]


def test_with_every_grammar_off_nothing_is_accepted(image):
    recognizer = Recognizer(image, split=False, reject=False)
    recognizer.active_grammars = []
    assert next(recognize_samples(recognizer, say("aeo oya"))).rejected == "incomplete"


def test_parallel_searches_each_give_a_result(tmp_path, commands):
    result = hear(tone_image(commands, jsgf(tmp_path, LOOP, "loop"), parallel=True), say("aeo eyu ae"), reject=False)
    by_grammar = {each.grammar: each.text for each in (result, *result.others)}
    assert by_grammar["commands"] == "aeo eyu ae" and by_grammar["loop"].startswith("ae oe")


def test_full_token_pool_narrows_the_beam(tmp_path):
    grammar, samples = jsgf(tmp_path, LOOP), say("ae io uy oe")
    wide, narrow = (
        hear(tone_image(grammar, max_active=count, beam=500.0, word_beam=500.0), samples) for count in (300, 3)
    )
    assert wide.overflows == 0 and narrow.overflows > 0
    assert wide.text == "ae io uy oe" and narrow.score <= wide.score and narrow.words


def test_history_is_collected_in_a_long_utterance(tmp_path):
    words = np.random.default_rng(0).choice(["ae", "io", "uy"], 100)
    result = hear(tone_image(jsgf(tmp_path, LOOP), max_active=40, beam=300.0, word_beam=300.0), say("".join(words)))
    assert (result.text, result.cut) == (" ".join(words), False)


def test_full_history_is_counted_and_never_crashes(tmp_path):
    image = tone_image(jsgf(tmp_path, "public <s> = (a | i)+;"), max_active=8, longest_ms=20000)
    result = hear(image, say("ai" * 150, phone_s=0.06), reject=False)
    assert result.overflows > 0 and set(result.text) <= set("ai ")


def test_a_file_past_the_longest_utterance_is_cut_and_marked(tmp_path):
    recognizer = Recognizer(tone_image(jsgf(tmp_path, LOOP), longest_ms=2000), split=False, reject=False)
    (result,) = recognize_samples(recognizer, say("ae io" * 10))
    assert result.cut and result.text.startswith("ae io ae") and result.end < 2.5
    recognizer.feed(say("uy"))
    assert recognizer.flush().text == "uy"


@pytest.mark.parametrize(
    "choices",
    [
        {"gms": "active", "gms_states": 4, "neighbours": 0},
        {"gms": "all", "gms_states": 4, "neighbours": 0},
        {"gms": "off", "neighbours": 4},
        {"gms": "off", "neighbours": 0, "top": 2, "pruning": "beam"},
        {"gms": "off", "neighbours": 0, "top": 2, "pruning": "heuristic"},
    ],
    ids=str,
)
def test_each_short_cut_changes_the_score_but_not_the_words(commands, choices):
    samples = say("uia yio ae", 5)
    image = tone_image(commands, gms_gaussians=2, **choices)
    exact, quick = hear(tone_image(commands, gms="off", neighbours=0), samples), hear(image, samples)
    assert quick.text == exact.text == "uia yio ae"
    assert quick.score != exact.score and quick.score == pytest.approx(exact.score, abs=3 * 64 * len(samples) / 160)
    assert hear(image, samples, backend="python").to_dict() == quick.to_dict()


def test_safe_pruning_changes_nothing(commands):
    plain, pruned = (hear(tone_image(commands, top=2, pruning=method), say("aeo oya")) for method in ("none", "safe"))
    assert pruned.to_dict() == plain.to_dict()


def test_only_active_monophones_are_preselected(commands):
    scored = {}
    for method in "active", "all":
        recognizer = Recognizer(tone_image(commands, gms=method, beam=30.0), split=False)
        recognizer.feed(say("aeo oya"))
        recognizer.flush()
        scored[method] = np.mean(np.frombuffer(recognizer._pipeline.scorer.group_costs, np.uint16) != 0xFFFF)
    assert scored["all"] == 1 and 0 < scored["active"] < 0.6


def test_only_reachable_states_are_kept(tmp_path):
    image = Image(tone_image(jsgf(tmp_path, "public <s> = ae;")))
    assert len(image.fields("mixtures")["state_codebook"]) // 2 == 9


def test_more_words_need_no_more_ram(tmp_path):
    lists = [" | ".join("".join(word) for word in product("aeiouy", repeat=length)) for length in (2, 4)]
    few, many = (Image(tone_image(jsgf(tmp_path, f"public <s> = {words};"))) for words in lists)
    assert few.arena_bytes == many.arena_bytes and len(many.data) > len(few.data) + 20 * 6**4


def test_budgets_are_met_or_refused(commands, image):
    settings = tone_settings()
    linker = Linker(tone_model(), grammar_searches(tone_model(), [(commands, spelt(commands.places))], settings))
    flash, ram = len(image) - 500, ram_bytes(Image(image)) - 10000
    fitted = fit(linker, settings, flash, ram)
    small = linker.link(fitted)
    assert len(small) <= flash and ram_bytes(Image(small)) <= ram
    assert {text.split()[0] for text in concessions(settings, fitted, False)} >= {"gaussians", "max-active"}
    assert hear(small, say("aeo oya"), reject=False).text == "aeo oya"
    assert fit(linker, settings, len(image), ram + 10000) == settings
    with pytest.raises(InputError, match=r"needs at least \d+ KB of RAM, over the budget of 8 KB"):
        fit(linker, settings, None, 8192)
