"""What English speakers say around a command without meaning anything by it."""

from typing import NamedTuple

from julet_host.model.acoustic import AcousticModel, position_in_word

Phones = tuple[str, ...]

_HESITATIONS = "AH AH M", "AH AH"  # um, uh. The vowel is doubled so that the start of a word cannot pass for it.
_REQUESTS = "K AE N Y UW", "K AH N Y UW", "K UH D Y UW", "K UH JH UW", "W UH D Y UW"  # can, could and would you
_PLEASE = "P L IY Z"


class Fillers(NamedTuple):
    before: list[Phones]
    within: list[Phones]
    after: list[Phones]


def fillers_of(model: AcousticModel) -> Fillers:
    """There are none unless the model's phones are ARPAbet's, in either case."""
    own = {phone.upper(): phone for phone in model.phones}
    before = *_HESITATIONS, *_REQUESTS, _PLEASE
    if not own.keys() >= set(" ".join(before).split()):
        return Fillers([], [], [])
    groups = before, _HESITATIONS, (_PLEASE,)
    fillers = Fillers(*([tuple(own[phone] for phone in filler.split()) for filler in group] for group in groups))
    # Looking them up now keeps the triphones that they lack out of the warning about the user's own words.
    lacking, pause = set(model.backed_off), model.silences.between_words
    for filler in *fillers.before, *((pause, *each) for each in fillers.within):
        for at, triphone in enumerate(zip(filler, (pause, *filler), (*filler[1:], pause), strict=False)):
            model.find(*triphone, position_in_word(at, len(filler)))
    model.backed_off = lacking
    return fillers
