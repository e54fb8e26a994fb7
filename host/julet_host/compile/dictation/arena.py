"""Sizes the working memory of dictation's kernels. It follows from the settings, not from the vocabulary."""

from julet.kernels.stack_search import MAX_CANDIDATES, MAX_CONTEXT
from julet.kernels.tree_search import REMEMBERED_WORDS
from julet_host.compile.scorer.mixture_set import Monophone
from julet_host.compile.scorer.neural_states import logged_words
from julet_host.compile.settings import Settings
from julet_host.image.writer import Arena, Part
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
        self._groups = len(set(monophones.values()))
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
        return {
            "keeps_picks": keeps_picks,
            "records": Arena(4 * capacity),
            "capacity": capacity,
            "step_records": Arena(4 * self._rows),
            "group_floors": Arena(2 * self._rows),
            "group_codes": Arena(self._rows * self._groups * keeps_picks),
            "dimensions": dimensions,
            "replayed": Arena(4 * dimensions),
        }

    def pieces(self) -> Part:
        return {"step_room": self._step_room(), "in_pause": 0}

    def trellis(self) -> Part:
        width = self._settings.dictation.trellis_width
        return {
            "capacity": self._rows,
            "width": width,
            "stride": self._stride,
            "counts": Arena(2 * self._rows),
            **dict.fromkeys(["floors", "frames"], Arena(4 * self._rows)),
            **dict.fromkeys(["items", "costs"], Arena(4 * self._rows * width)),
            **dict.fromkeys(["histories", "previous"], Arena(2 * self._rows * width)),
        }

    def tree_search(self, linear_words: int) -> Part:
        return {
            **dict.fromkeys(["bigram_costs", "linear_costs"], Arena(4 * linear_words)),
            "linear_links": Arena(2 * linear_words),
            **dict.fromkeys(
                ["remembered_words", "remembered_links", "remembered_entries"], Arena(2 * REMEMBERED_WORDS)
            ),
            "remembered_costs": Arena(4 * REMEMBERED_WORDS),
        }

    def backward_scan(self, hmm_width: int) -> Part:
        frames = self._rows * self._stride
        cached = _power_of_two(2 * self._hypotheses)
        ring = _power_of_two(max(4 * self._hypotheses, 4 * frames))
        return {
            **dict.fromkeys(["costs", "floors", "envelope"], Arena(4 * frames)),
            "state_costs": Arena(8 * hmm_width),
            "cache_mask": cached - 1,
            "cached_keys": Arena(4 * cached),
            "cached_costs": Arena(2 * cached),
            "ring": Arena(4 * ring),
            "ring_mask": ring - 1,
            **dict.fromkeys(["low", "high", "ceiling", "language_cost", "saved"], 0),
        }

    def hypotheses(self) -> Part:
        count = self._hypotheses
        return {
            "capacity": count,
            "stacks": Arena(2 * self._rows),
            **dict.fromkeys(["below", "entries", "parents", "rivals", "regrets"], Arena(2 * count)),
            **dict.fromkeys(["estimates", "acoustic_costs", "language_costs", "scans"], Arena(4 * count)),
            **dict.fromkeys(["count", "free", "ends_sentence", "lowest_row"], 0),
        }

    def stack_search(self) -> Part:
        return {
            **dict.fromkeys(["history", "words", "other_words"], Arena(4 * MAX_CONTEXT)),
            "candidate_slots": Arena(4 * MAX_CANDIDATES),
            "candidate_entries": Arena(2 * MAX_CANDIDATES),
            "candidate_costs": Arena(4 * MAX_CANDIDATES),
            **dict.fromkeys(["last_row", "kept", "best_waiting", "candidate_count"], 0),
        }
