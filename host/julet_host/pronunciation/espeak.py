"""Letter-to-sound for English by eSpeak NG, whose library PyPI's espeakng-loader carries."""

import contextlib
import ctypes
import re
from functools import cache
from pathlib import Path

_NO_AUDIO = 2  # AUDIO_OUTPUT_SYNCHRONOUS, which opens no sound device
_DONT_EXIT = 0x8000
_UTF8 = 1
_IPA_WITH_SPACES = 2 | ord(" ") << 8

_IPA_TO_ARPABET = {
    ipa: tuple(phones.split("+"))
    for ipa, phones in (
        pair.split("=")
        for pair in """
        aɪ=AY aʊ=AW eɪ=EY oʊ=OW ɔɪ=OY ɑ=AA a=AA æ=AE ʌ=AH ə=AH ɐ=AH ɔ=AO o=AO ɛ=EH e=EH ɜ=ER ɚ=ER ɪ=IH ᵻ=IH i=IY ʊ=UH
        u=UW b=B tʃ=CH d=D ð=DH f=F ɡ=G h=HH dʒ=JH k=K x=K l=L ɬ=L m=M n=N n̩=AH+N ɲ=N+Y ŋ=NG p=P ɹ=R r=R s=S ʃ=SH
        t=T ɾ=T ʔ=T θ=TH v=V w=W j=Y z=Z ʒ=ZH
        """.split()
    )
}
_IPA_SYMBOL = re.compile("|".join(sorted(_IPA_TO_ARPABET, key=len, reverse=True)))  # stress and length are passed over


@cache
def _library() -> ctypes.CDLL | None:
    try:
        import espeakng_loader

        library = ctypes.CDLL(espeakng_loader.get_library_path())
        data = Path(espeakng_loader.get_data_path())
    except (ImportError, OSError, RuntimeError):
        return None
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    with contextlib.chdir(data):  # the library cuts long paths short
        is_ready = library.espeak_Initialize(_NO_AUDIO, 0, b".", _DONT_EXIT) > 0
        return library if is_ready and library.espeak_SetVoiceByName(b"en-us") == 0 else None


def is_installed() -> bool:
    return _library() is not None


def say(word: str) -> tuple[str, ...]:
    """The ARPAbet phones, without stress, of a word of Latin letters and digits."""
    library = _library()
    text = ctypes.c_char_p(word.encode())
    unread = ctypes.c_char_p(ctypes.cast(text, ctypes.c_void_p).value)  # the library moves this along, clause by clause
    ipa = b""
    while library and unread.value:
        ipa += (library.espeak_TextToPhonemes(ctypes.byref(unread), _UTF8, _IPA_WITH_SPACES) or b"") + b" "
    phones: list[str] = []
    for symbol in _IPA_SYMBOL.findall(ipa.decode(errors="replace")):
        if not (symbol in ("ɹ", "r") and phones[-1:] in (["ER"], ["R"])):  # ARPAbet has no linking r
            phones += _IPA_TO_ARPABET[symbol]
    return tuple(phones)
