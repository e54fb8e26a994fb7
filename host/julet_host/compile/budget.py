"""Fits an application into a budget of flash and RAM, giving up as little as it can."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from julet.image import Image
from julet_host.compile.application import Linker
from julet_host.compile.settings import SearchSettings, Settings
from julet_host.errors import InputError
from julet_host.image.describe import ram_bytes

_GAUSSIANS = (256, 192, 128, 96, 80, 64, 56, 48, 44, 40, 38, 36, 32, 28, 24, 20, 16, 12, 8, 4, 2, 1)
_SMALL_CODEBOOK = 48  # a board that needs codebooks this small is also short of RAM and time
_SMALL_MAX_ACTIVE = {"gmm": 120, "neural": 108}
_POOL_SHARES = tuple(0.9**step for step in range(22))
_FEWEST_ACTIVE = 32
_SHORTEST_PIECE_MS = 2000


def _with_few_active(settings: Settings) -> SearchSettings:
    active = settings.search.max_active
    return replace(settings.search, max_active=max(min(active, _SMALL_MAX_ACTIVE[settings.scorer]), active * 3 // 5))


def _with_gaussians(settings: Settings, count: int) -> Settings:
    acoustic, search = settings.acoustic, settings.search
    if count >= acoustic.gaussians:
        return settings
    neighbours = min(acoustic.neighbours, max(count // 2, 4))
    acoustic = replace(acoustic, gaussians=count, weight_bits=4, neighbours=neighbours, keep_float=False)
    if count <= _SMALL_CODEBOOK:
        search = replace(_with_few_active(settings), stride=max(search.stride, 2))
    if search.stride > settings.search.stride:
        # Some of the time saved goes to a wider selection, which wins back most of the accuracy.
        acoustic = replace(acoustic, gms_states=acoustic.gms_states * 3 // 2, gms_beam=acoustic.gms_beam * 1.5)
    return replace(settings, acoustic=acoustic, search=search)


def _flash_ladder(settings: Settings) -> list[Settings]:
    """Gaussians are merged. A network has its states' vectors in fewer bits, and then gives way to a smaller one."""
    neural = settings.neural
    if not neural:
        return list(dict.fromkeys(_with_gaussians(settings, count) for count in _GAUSSIANS))
    lean = replace(settings, acoustic=replace(settings.acoustic, keep_float=False))
    ladder = [settings, lean, replace(lean, neural=replace(neural, state_bits=2))]
    if neural.smaller:
        small, search = replace(neural, weights=neural.smaller, smaller=None), _with_few_active(settings)
        ladder += [replace(lean, neural=each, search=search) for each in (small, replace(small, state_bits=2))]
    return ladder


def _with_pools(settings: Settings, share: float) -> Settings:
    search, dictation = settings.search, settings.dictation
    max_active = min(search.max_active, max(_FEWEST_ACTIVE, round(search.max_active * share)))
    piece_ms = min(dictation.piece_ms, max(_SHORTEST_PIECE_MS, round(dictation.piece_ms * share)))
    return replace(
        settings,
        search=replace(search, max_active=max_active),
        dictation=replace(dictation, piece_ms=piece_ms, hypotheses=round(dictation.hypotheses * share)),
    )


def _first_within(ladder: Sequence[Settings], measure: Callable[[Settings], int], budget: int, what: str) -> Settings:
    """The first settings of `ladder`, whose sizes only fall, that meet the budget."""
    if measure(ladder[0]) <= budget:
        return ladder[0]
    if (least := measure(ladder[-1])) > budget:
        raise InputError(
            f"this application needs at least {-(-least // 1024)} KB of {what}, "
            f"over the budget of {budget // 1024} KB; raise --{what.lower()}-budget, or use fewer words"
        )
    over, within = 0, len(ladder) - 1
    while within - over > 1:
        middle = (over + within) // 2
        over, within = (over, middle) if measure(ladder[middle]) <= budget else (middle, within)
    return ladder[within]


def fit(linker: Linker, settings: Settings, flash_budget: int | None, ram_budget: int | None) -> Settings:
    """Flash is saved by a smaller scorer, and RAM by smaller pools, which narrow the beams when they fill."""
    if flash_budget:
        settings = _first_within(_flash_ladder(settings), lambda each: len(linker.link(each)), flash_budget, "flash")
    if ram_budget:
        ladder = [_with_pools(settings, share) for share in _POOL_SHARES]
        settings = _first_within(ladder, lambda each: ram_bytes(Image(linker.link(each))), ram_budget, "RAM")
    return settings


def concessions(wanted: Settings, fitted: Settings, dictates: bool) -> list[str]:
    """What `fit` changed, as the flags that would do the same."""
    groups = ["acoustic", "search", *(["dictation"] if dictates else [])]
    pairs = [(vars(getattr(wanted, group)), vars(getattr(fitted, group))) for group in groups]
    if wanted.neural and fitted.neural:
        sizes = [
            {"weights": each.weights.size, "state_bits": each.state_bits} for each in (wanted.neural, fitted.neural)
        ]
        pairs.insert(0, (sizes[0], sizes[1]))
    return [
        f"{name.replace('_', '-')} {before[name]} -> {value}"
        for before, after in pairs
        for name, value in after.items()
        if isinstance(value, int | float) and value != before[name]
    ]
