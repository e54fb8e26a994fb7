"""A recognition process: one acoustic model with one N-gram or set of grammars, and its compiled image."""

import sys
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

from julet_host.build import build_image
from julet_host.build.dictation import NgramDictionary
from julet_host.build.model import read_model
from julet_host.errors import InputError, print_warning, warn
from julet_host.formats.acoustic import read_acoustic_model
from julet_host.formats.atomic import write_file
from julet_host.formats.julius_grammar import SHORT_PAUSE
from julet_host.formats.text import read_bytes
from julet_host.julius.build_options import (
    PRUNING_METHODS,
    build_options,
    has_ngram,
    has_word_lists,
    with_language_defaults,
)
from julet_host.julius.config import ProcessOptions
from julet_host.julius.dictionaries import DictionaryReader, ngram_dictionary
from julet_host.julius.grammar_set import LoadedGrammar, grammars_of
from julet_host.julius.image_cache import cached_image, image_key
from julet_host.listener import Listener
from julet_host.model.acoustic import AcousticModel
from julet_host.model.grammar import Grammar
from julet_host.model.lexicon import Pronunciation
from julet_host.plugins import Plugins, load_plugin

MAX_GRAMMARS = 250
MAX_SENTENCES = 1000

_GRAPH_SENTENCES = 30
_RESCORED_WORDS = 4
_FRAME_MS = 10
_SHAPING = ("-v", "-silhead", "-siltail")  # they change an image without being among its build's options


class Process:
    def __init__(self, options: ProcessOptions, is_batch: bool, plugins: Plugins) -> None:
        self.options = options
        self.is_batch = is_batch
        self.plugins = plugins
        search = options.search
        self.number, self.name = search.id, search.name
        self.is_active = not search.last("-inactive")
        self.has_ngram = has_ngram(options)
        # The aligner scores a word list's best words again, unless a plug-in or -tmix has a say in the scores.
        is_exact = options.am.text("-gprune", "none") in PRUNING_METHODS and not options.am.last("-tmix")
        self.rescores = has_word_lists(options) and is_exact
        self.sentence_count = search.number("-output", 1, 1, MAX_SENTENCES)
        self.wants_graph = search.switch("-lattice", "-nolattice") or bool(search.last("-graphout"))
        self.wants_confusions = search.switch("-confnet", "-noconfnet")
        self.wants_partials = bool(search.last("-progout") or options.general.last("-demo"))
        self.build = build_options(options, is_batch)
        self.reader = DictionaryReader(
            self.build.encoding,
            options.am.text("-spmodel", SHORT_PAUSE),
            bool(options.lm.last("-forcedict")),
            cache(lambda: frozenset(self._stated_model.phones)),
        )
        loaded = grammars_of(options.lm, self.reader)
        if loaded and self.has_ngram:
            raise InputError("one -LM section has both a grammar and an N-gram; give each its own -LM and -SR")
        self.grammars = dict(enumerate(loaded))  # by ID
        self.next_grammar_id = len(loaded)
        self._dictionary = ngram_dictionary(options.lm, self.reader) if self.has_ngram else {}
        self._listeners: dict[bool, Listener] = {}
        self._image = b""
        if loaded or self.has_ngram:
            numbered = _numbered(self.grammars)
            stated = [given[:2] for given in options.lm.given if given.name in _SHAPING]
            key = image_key(self.build, numbered, self._dictionary, stated)
            self._image = cached_image(key, lambda: self._compile(numbered))

    @cached_property
    def _stated_model(self) -> AcousticModel:
        return read_model(self.build, needs_silence=False)

    @cached_property
    def model(self) -> AcousticModel:
        """Read only when it is needed. An N-gram's dictionary says which silences begin and end a sentence."""
        model = self._stated_model
        head, tail = (mark.phones[0] if len(mark.phones) == 1 else "" for _, mark in self.sentence_marks)
        start = head if head in model.phones else model.silences.start
        end = tail if tail in model.phones else model.silences.end or start
        if not start:
            return read_model(self.build)  # which says how to name it
        return replace(model, silences=replace(model.silences, start=start, end=end))

    @cached_property
    def sentence_marks(self) -> list[tuple[str, Pronunciation]]:
        """The words that begin and end an N-gram's sentence. One that its dictionary lacks has no phones."""
        names = self.options.lm.text("-silhead", "<s>"), self.options.lm.text("-siltail", "</s>")
        return [(name, self._dictionary.get(name, [Pronunciation(())])[0]) for name in names]

    @cached_property
    def sound_classes(self) -> list[str]:
        return read_acoustic_model(self.build.gmm).phones

    @property
    def is_live(self) -> bool:
        return self.is_active and (self.has_ngram or any(grammar.is_active for grammar in self.grammars.values()))

    @property
    def sample_rate(self) -> int:
        return self.listener(True).recognizer.sample_rate if self._image else self.model.features.sample_rate

    @property
    def dimensions(self) -> int:
        return self.listener(True).recognizer.front.dims if self._image else self.model.dimensions

    def listener(self, takes_features: bool) -> Listener:
        if takes_features not in self._listeners:
            self._listeners[takes_features] = self._open(takes_features)
        return self._listeners[takes_features]

    def set_grammars(self, grammars: dict[int, LoadedGrammar]) -> None:
        """Compiles only if there are new words. If that fails, nothing has changed."""
        if len(grammars) > MAX_GRAMMARS:
            raise InputError(f"a process holds at most {MAX_GRAMMARS} grammars; delete some")
        if any(key not in self.grammars or new.words is not self.grammars[key].words for key, new in grammars.items()):
            self._image = self._compile(_numbered(grammars))
            earlier, self._listeners = self._listeners.get(False), {}
            if earlier:
                self.listener(False).recognizer.restore_mean(earlier.recognizer.save_mean())
        self.grammars = grammars
        self.next_grammar_id = max([self.next_grammar_id, *(key + 1 for key in grammars)])
        for listener in self._listeners.values():
            self._switch_grammars(listener)

    def restart(self, listener: Listener) -> None:
        """Drop the audio in hand, but not what is known of the speaker."""
        if listener.takes_features:
            return
        mean = listener.recognizer.save_mean()
        listener.reset()
        listener.recognizer.restore_mean(mean)

    def save_mean(self, listener: Listener) -> None:
        if self.options.am.last("-cmnsave") and not listener.takes_features:
            write_file(self.options.am.text("-cmnsave"), listener.recognizer.save_mean())

    def _compile(self, grammars: list[Grammar]) -> bytes:
        print(f"julet: compiling the image of SR{self.number:02} {self.name}", file=sys.stderr)
        built = build_image(
            with_language_defaults(self.build, self.model),
            grammars=grammars,
            model=self.model,
            dictionary=NgramDictionary(self._dictionary, is_whole=bool(self.options.lm.last("-v"))),
            on_warning=print_warning,
        )
        for note in built.notes:
            warn(note)
        return built.data

    def _open(self, takes_features: bool) -> Listener:
        search, am = self.options.search, self.options.am
        found = max(search.number("-n", 1, 1, MAX_SENTENCES), self.sentence_count, _RESCORED_WORDS * self.rescores)
        plugins = replace(self.plugins, audio_filters=[])  # the engine filters audio once for all
        if (method := am.last("-gprune")) and method.values[0] not in PRUNING_METHODS:
            plugins.gaussians = load_plugin("gaussians", method.values[0])
            if not plugins.gaussians:
                raise method.error(f"expected {', '.join(PRUNING_METHODS)} or the name of a plug-in")
        listener = Listener(
            self._image,
            plugins=plugins,
            partial_frames=search.number("-proginterval", 300, _FRAME_MS, 600_000) // _FRAME_MS,
            takes_features=takes_features,
            reject=False,  # Julius gives its best sentence for any sound
            nbest=max(found, _GRAPH_SENTENCES) if self.wants_graph or self.wants_confusions else found,
        )
        self._switch_grammars(listener)
        if am.last("-cmnload") and not takes_features:
            _load_mean(listener, Path(am.text("-cmnload")))
        return listener

    def _switch_grammars(self, listener: Listener) -> None:
        recognizer = listener.recognizer
        if not self.has_ngram:
            active = [str(key) for key, grammar in self.grammars.items() if grammar.is_active]
            recognizer.active_grammars = [name for name in active if name in recognizer.grammars]


def _numbered(grammars: dict[int, LoadedGrammar]) -> list[Grammar]:
    """In the image, a grammar's name is its ID."""
    return [replace(grammar.words, name=str(key)) for key, grammar in grammars.items()]


def _load_mean(listener: Listener, path: Path) -> None:
    try:
        listener.recognizer.restore_mean(read_bytes(path))
    except (InputError, ValueError) as error:
        warn(f"-cmnload is ignored until -cmnsave has written the file ({error})")
