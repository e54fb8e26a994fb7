"""The whole fit, from aligned readings to a confidence model."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from julet.kernels.experts import OF_WAKE_PHRASE, OF_WORD, SLOPE_BITS
from julet.result import COST_PER_NAT
from julet_host.errors import InputError
from julet_host.formats.transcripts import Transcript
from julet_host.model.confidence import EVIDENCE, LIMITS, Confidence
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Lexicon
from julet_host.train.confidence.fitting import chances, fit_weights
from julet_host.train.confidence.phrases import Reading
from julet_host.train.confidence.surroundings import Surroundings
from julet_host.train.confidence.tasks import Tasks
from julet_host.train.confidence.trials import Examiner, Trial, use
from julet_host.train.confidence.waking import WakeExaminer, fit_wake_weights, wake_phrases, wake_trials

# How often each kind of thing is taken to be said, which sets what a confidence of a half means.
_SHARES = {
    "phrase": 1.0,
    "command": 0.7,
    "unlisted": 0.12,
    "cut short": 0.04,
    "said more": 0.02,
    "inside talk": 0.08,
    "no command": 0.2,
    "talk": 1.5,
    "sound": 0.6,
}
# Refusing a right sentence counts this many times, and more for each further word that would have to be said again.
# Gaussians in noise could be as wary as the network only by refusing many right ones.
_REFUSAL_COSTS = {"neural": (1.7, 0.3), "gmm": (2.5, 4.0)}
# Accepting a wrong one counts once, or else likewise: the network can afford more care with near misses and talk.
_ACCEPTANCE_COSTS = {"neural": {"no command": (4.0, 0), "talk": (3.0, 3.0), "unlisted": (0.85, 0)}, "gmm": {}}
_MOST_WORDS_COUNTED = 12
_SURVEY_ONE_IN = 12
_FEWEST_WORDS = 30
_ALLOWED_DEVIATIONS = 1.0  # of a right word's lag from what its clarity predicts
_WAKE_BEAM_FRAMES = 40  # times that deviation
_FEWEST_WAKE_PHRASES = 10


@dataclass(frozen=True)
class Material:
    readings: list[Reading]
    lexicon: Lexicon
    noises: list[np.ndarray]
    talk: list[np.ndarray]  # more speech, without its words
    build: Callable[[Sequence[Grammar], Sequence[str]], bytes]  # an image of grammars, or else of wake phrases
    application: bytes = b""  # the image of an application, and recordings of its commands
    commands: list[Transcript] = field(default_factory=list)


def _with_yardstick(confidence: Confidence, trials: list[Trial]) -> Confidence:
    """Finds how far right words lag behind the garbage model, for their clarity."""
    rows = [items for trial in trials if trial.is_right for subject, items in trial.rows if subject == OF_WORD]
    if len(rows) < _FEWEST_WORDS:
        raise InputError(f"only {len(rows)} words were recognised, which is too few to learn from; give more speech")
    by_name = dict(zip(EVIDENCE["word"], np.array(rows, float).T, strict=True))
    frames = by_name["frames"]
    lags, clarities = (COST_PER_NAT * by_name[name] / frames for name in ("lag", "clarity"))
    slope = max(0.0, -np.polyfit(clarities, lags, 1, w=np.sqrt(frames))[0])
    mean = np.average(lags + slope * clarities, weights=frames)
    deviation = np.sqrt(np.average((lags + slope * clarities - mean) ** 2, weights=frames))
    numbers = {
        "lag_base": mean + _ALLOWED_DEVIATIONS * deviation,
        "lag_slope": slope * 2**SLOPE_BITS,
        "wake_beam": _WAKE_BEAM_FRAMES * deviation,
    }
    return replace(confidence, **{name: round(np.clip(value, *LIMITS[name])) for name, value in numbers.items()})


def fit_sentence_weights(trials: list[Trial], scorer: str) -> np.ndarray:
    trials = [trial for trial in trials if trial.rows]
    counts = Counter(trial.group for trial in trials)

    def share(trial: Trial) -> float:
        words = min(sum(subject == OF_WORD for subject, _ in trial.rows), _MOST_WORDS_COUNTED)
        first, further = (
            _REFUSAL_COSTS[scorer] if trial.is_right else _ACCEPTANCE_COSTS[scorer].get(trial.group, (1, 0))
        )
        return (first + further * max(words - 1, 0)) * _SHARES[trial.group] / counts[trial.group]

    return fit_weights(trials, np.array([share(trial) for trial in trials]))


def calibrate(material: Material, start: Confidence, on_stage: Callable[[str], None]) -> tuple[Confidence, list[Trial]]:
    """And the trials that it was fitted to. What the material is too small to teach stays as in `start`."""
    readings = material.readings
    talk = readings + [replace(readings[0], samples=samples, words=[]) for samples in material.talk]
    surroundings = Surroundings(readings[0].sample_rate, [each.samples for each in talk], material.noises)
    tasks = Tasks(readings, talk, material.lexicon, surroundings)
    on_stage("building grammars from the sentences")
    examiner = Examiner(material.build(tasks.grammars(), ()))
    on_stage("trying phrases and near misses")
    confidence = _with_yardstick(start, list(tasks.phrase_trials(examiner, _SURVEY_ONE_IN)))
    use(confidence, examiner.experts)
    trials = list(tasks.phrase_trials(examiner))
    on_stage("trying talk and other sounds")
    trials += tasks.talk_trials(examiner)
    if material.application:
        examiner = Examiner(material.application)
        use(confidence, examiner.experts)
        trials += tasks.application_trials(examiner, material.commands)
    on_stage("fitting")
    weights = fit_sentence_weights(trials, start.scorer)
    weights[OF_WAKE_PHRASE] = start.weights[OF_WAKE_PHRASE]
    if len(phrases := wake_phrases(readings, material.lexicon)) >= _FEWEST_WAKE_PHRASES:
        on_stage("trying wake phrases")
        wake_examiner = WakeExaminer(material.build((), list(phrases)))
        use(confidence, wake_examiner.experts)
        waking, hours = wake_trials(wake_examiner, phrases, talk, surroundings)
        weights[OF_WAKE_PHRASE] = fit_wake_weights(waking, hours)
        trials += waking
    untaught = ~weights.any(axis=(1, 2))
    weights[untaught] = start.weights[untaught]
    return replace(confidence, weights=weights), trials


def outcomes(trials: list[Trial], confidence: Confidence) -> dict[str, Counter[str]]:
    """For each kind of trial, how many are right, wrong but accepted, and refused, at a sensitivity of a half."""
    counts: dict[str, Counter[str]] = {}
    for trial, chance in zip(trials, chances(trials, confidence.weights), strict=True):
        outcome = "refused" if chance < 0.5 else "right" if trial.is_right else "wrong"
        counts.setdefault(trial.group, Counter())[outcome] += 1
    return counts
