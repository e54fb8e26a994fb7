"""Compiles the reachable states of an acoustic model for the `Scorer` kernel."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from julet_host.compile.costs import addlog_table, cost_gap, to_cost
from julet_host.compile.front_end.parts import compile_front_end
from julet_host.compile.scorer.garbage import GarbageModel
from julet_host.compile.scorer.gaussian_tables import GaussianTables, neighbours_part
from julet_host.compile.scorer.interface import CompiledStates
from julet_host.compile.scorer.mixture_set import MAX_GAUSSIANS, Gatherer, Monophone, SharedCodebook, families
from julet_host.compile.scorer.selection import monophone_codebook, neighbour_lists
from julet_host.compile.settings import AcousticSettings, Settings
from julet_host.errors import InputError
from julet_host.image.writer import Arena, Part, starts
from julet_host.model.acoustic import AcousticModel

_PRUNING_METHODS = {"safe": 1, "beam": 2, "heuristic": 3}
_PRUNING_MARGIN_NATS = 4.0
_PRESELECTION_TOP = 2
# The states of a user's own model share no Gaussians, so more must be mixed for each state to have one of its own.
_GIVEN_PRESELECTION = 12, np.inf


@dataclass
class _Family:
    codebooks: list[SharedCodebook]
    groups: list[np.ndarray]  # for each codebook, the group of each of its states, counted within the family
    monophones: list[Monophone]  # of each group


def _gather_family(gatherer: Gatherer, by_codebook: list[list[int]], monophones: dict[int, Monophone]) -> _Family:
    names = sorted({monophones[state] for states in by_codebook for state in states})
    groups = [np.array([names.index(monophones[state]) for state in states]) for states in by_codebook]
    return _Family([gatherer.gather(states) for states in by_codebook], groups, names)


def _given_family(model: AcousticModel, gatherer: Gatherer, monophones: list[Monophone]) -> _Family:
    """The states of a user's own pre-selection model that match a family's groups."""
    codebooks = []
    for phone, position in monophones:
        states = model.find(phone, model.silences.start, model.silences.end, "single").states
        codebooks.append(gatherer.gather([states[min(position, len(states) - 1)]]))
    return _Family(codebooks, [np.array([group]) for group in range(len(monophones))], monophones)


def _preselection_model(model: AcousticModel, kin: list[_Family], settings: AcousticSettings) -> list[SharedCodebook]:
    given = settings.gms_model
    if given is None:
        return [monophone_codebook(family.codebooks, family.groups, settings.gms_gaussians) for family in kin]
    missing = sorted({phone for family in kin for phone, _ in family.monophones} - set(given.phones))
    # HTK text has no name for Sphinx's features, so `mkgshmm` calls them USER.
    is_same_kind = given.features.base == "USER" or given.features.qualifiers == model.features.qualifiers
    if missing or given.streams != model.streams or not is_same_kind:
        fault = f"lacks the phones {' '.join(missing)}" if missing else "has other features than the acoustic model"
        raise InputError(f"the --gshmm model {fault}; make it from the matching monophones, or leave the flag out")
    gatherer = Gatherer(given)
    stand_ins = [_given_family(given, gatherer, family.monophones) for family in kin]
    return [monophone_codebook(family.codebooks, family.groups, MAX_GAUSSIANS) for family in stand_ins]


def _neighbours(kin: list[_Family], small: list[SharedCodebook], count: int) -> Part:
    lists = []
    for family, preselection in zip(kin, small, strict=True):
        by_stream = [
            neighbour_lists(gaussians, [codebook.streams[stream] for codebook in family.codebooks], count)
            for stream, gaussians in enumerate(preselection.streams)
        ]
        lists += [each for by_codebook in zip(*by_stream, strict=True) for each in by_codebook]
    return neighbours_part(lists, count)


def _scorer_part(kin: list[_Family], preselects: int, settings: AcousticSettings) -> Part:
    firsts = np.cumsum([0, *(len(family.monophones) for family in kin)])
    state_group = [first + groups for first, family in zip(firsts, kin, strict=False) for groups in family.groups]
    groups = int(firsts[-1])
    selects = settings.gms != "off"
    selected = min(groups, settings.gms_states) if selects else groups
    return {
        "preselects": preselects,
        "selected": selected,
        "selection_beam": cost_gap(settings.gms_beam if selects else np.inf),
        "backoff_cost": to_cost(settings.gms_backoff),
        "groups": groups,
        "state_group": np.concatenate(state_group).astype(np.uint16),
    }


def _float_part(codebooks: list[SharedCodebook]) -> Part:
    """The model before quantisation, in the order of the integer tables."""
    books = [gaussians for codebook in codebooks for gaussians in codebook.streams]
    widths = [sum(map(len, codebook.streams)) for codebook in codebooks]
    return {
        "book_starts": starts([book.means.size for book in books]),
        "state_starts": starts(np.repeat(widths, [codebook.state_count for codebook in codebooks]).tolist()),
        "means": np.concatenate([book.means.ravel() for book in books]).astype(np.float32),
        "variances": np.concatenate([book.variances.ravel() for book in books]).astype(np.float32),
        "weights": np.concatenate([np.hstack(codebook.weights).ravel() for codebook in codebooks]).astype(np.float32),
    }


def compile_states(
    model: AcousticModel, monophones: dict[int, Monophone], settings: AcousticSettings
) -> CompiledStates:
    """`monophones` names the states to keep, and the monophone state that each refines."""
    gatherer = Gatherer(model)
    order = families(model, monophones)
    kin = [_gather_family(gatherer, by_codebook, monophones) for by_codebook in order]
    for family in kin:
        family.codebooks = [codebook.reduced(min(settings.gaussians, MAX_GAUSSIANS)) for codebook in family.codebooks]
    codebooks = [codebook for family in kin for codebook in family.codebooks]
    largest = max(len(gaussians) for codebook in codebooks for gaussians in codebook.streams)
    # With one Gaussian a state, pre-selection would cost more than it saves.
    preselects = largest > 1 and (settings.gms != "off" or settings.neighbours > 0)
    small = _preselection_model(model, kin, settings) if preselects else []

    garbage = GarbageModel(model, gatherer)
    tables = GaussianTables(model.streams, gatherer.stand_ins, [*codebooks, *small, garbage.codebook])
    parts: dict[str, Part] = {
        "terms": tables.terms_part(),
        "addlog": {"table": addlog_table() if settings.addlog is None else settings.addlog},
        "garbage_model": tables.mixtures_part([garbage.codebook], 4, 1, 0),
        "garbage": garbage.part(),
        "mixtures": tables.mixtures_part(codebooks, settings.weight_bits, settings.top, settings.top_beam),
        "scorer": _scorer_part(kin, preselects * (2 if settings.gms == "all" else 1), settings),
    }
    if preselects:
        top, beam = _GIVEN_PRESELECTION if settings.gms_model else (_PRESELECTION_TOP, settings.top_beam)
        parts["preselection"] = tables.mixtures_part(small, 8, top, beam)
    if preselects and settings.neighbours:
        parts["mixtures"] |= _neighbours(kin, small, settings.neighbours)
    if settings.pruning != "none":
        parts["mixtures"]["prunes"] = 1
        parts["pruner"] = {
            "method": _PRUNING_METHODS[settings.pruning],
            "margin": to_cost(_PRUNING_MARGIN_NATS),
            "lane_best": Arena(4 * tables.most_lanes),
        }
    if settings.keep_float:
        parts["float_model"] = _float_part(codebooks)
    states = [state for by_codebook in order for states in by_codebook for state in states]
    numbers = {state: number for number, state in enumerate(states)}
    return CompiledStates(parts, numbers, tables.frame_nats)


class GaussianScorer:
    def __init__(self, model: AcousticModel, monophones: dict[int, Monophone]) -> None:
        self._states = cache(partial(compile_states, model, monophones))
        self._front_end = cache(
            lambda settings, keep_float: compile_front_end(model.features, settings, model, keep_float)
        )

    def compile(self, settings: Settings) -> CompiledStates:
        states = self._states(settings.acoustic)
        return replace(states, parts=self._front_end(settings.front_end, settings.acoustic.keep_float) | states.parts)
