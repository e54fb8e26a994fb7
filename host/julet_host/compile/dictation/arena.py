"""Sizes the working memory of dictation's kernels. It follows from the settings, not from the vocabulary."""

from julet_host.compile.scorer.mixture_set import Monophone
from julet_host.compile.scorer.neural_states import logged_words
from julet_host.compile.settings import Settings
from julet_host.image.writer import Part
from julet_host.model.acoustic import AcousticModel

_MAX_LINKS = 0x10000  # trellis entries and hypotheses are numbered in 16 bits
_MAX_STEPS = 0x3FFF
_LOG_WORDS_PER_STEP = 160  # what speech takes on average; where it takes more, the piece is shorter
# What a record of the score log can hold, and a lookup bear to walk past.
_MAX_PICKS, _MAX_STREAMS, _MAX_CODEBOOKS = 63, 5, 256


def _power_of_two(at_most: int) -> int:
    return 1 << at_most.bit_length() - 1


class DictationArena:
    def __init__(self, model: AcousticModel, monophones: dict[int, Monophone], settings: Settings) -> None:
        self._model, self._settings = model, settings
        self._stride = settings.search.stride
        self._codebooks = {model.states[state].codebook for state in monophones}
        steps = self._frames(settings.dictation.piece_ms) // self._stride
        self._rows = 1 + max(1, min(steps, _MAX_STEPS, _MAX_LINKS // settings.dictation.trellis_width - 1))
        self._hypotheses = min(settings.dictation.hypotheses, _MAX_LINKS)
        self._features = logged_words(settings.neural.weights) if settings.neural else model.dimensions
        self._record_words = 2 + len(model.streams) * settings.acoustic.top

    def _frames(self, milliseconds: int) -> int:
        return milliseconds * self._model.features.sample_rate // self._model.features.shift_samples // 1000

    def _keeps_picks(self) -> bool:
        model, acoustic = self._model, self._settings.acoustic
        mixes = acoustic.gaussians > 1 and any(len(model.codebooks[book].means[0]) > 1 for book in self._codebooks)
        fits = self._record_words - 2 <= _MAX_PICKS and len(model.streams) <= _MAX_STREAMS
        selects = not self._settings.neural and acoustic.gms != "off"
        return selects and mixes and fits and len(self._codebooks) <= _MAX_CODEBOOKS

    def _step_room(self) -> int:
        return max(self._features, len(self._codebooks) * self._record_words * self._keeps_picks())

    def score_log(self) -> Part:
        keeps_picks, dimensions = self._keeps_picks(), self._features
        capacity = self._rows * max(dimensions, _LOG_WORDS_PER_STEP * keeps_picks) + self._step_room()
        return {"keeps_picks": keeps_picks, "capacity": capacity, "dimensions": dimensions}

    def pieces(self) -> Part:
        return {"step_room": self._step_room(), "in_pause": 0}

    def trellis(self) -> Part:
        return {"capacity": self._rows, "width": self._settings.dictation.trellis_width, "stride": self._stride}

    def backward_scan(self) -> Part:
        return {
            "cache_mask": _power_of_two(2 * self._hypotheses) - 1,
            "ring_mask": _power_of_two(4 * max(self._hypotheses, self._rows * self._stride)) - 1,
            **dict.fromkeys(["low", "high", "ceiling", "language_cost", "saved"], 0),
        }

    def hypotheses(self) -> Part:
        return {"capacity": self._hypotheses, **dict.fromkeys(["count", "free", "ends_sentence", "lowest_row"], 0)}

    def stack_search(self) -> Part:
        return dict.fromkeys(["last_row", "kept", "best_waiting", "candidate_count"], 0)
