"""Model-labels the clips of a Common Voice release that have no text: `python -m tools.transcribe RELEASE FOLDER`.

FOLDER gets links to them and Whisper's words, in Kaldi's layout. It needs `pip install torch transformers`.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from tqdm import tqdm
from transformers import WhisperForConditionalGeneration, WhisperProcessor

from julet_host.errors import InputError
from julet_host.formats.atomic import write_file
from julet_host.formats.audio import read_audio
from julet_host.formats.speech_corpus import audio_files, read_speech_corpus

_MODEL = "openai/whisper-tiny"
_RATE = 16000
_LONGEST_SECONDS = 10
_SAMPLES_A_POSITION = 320
_BATCH = 32
_MOST_TOKENS = 32
_LEAST_MEAN_LOG_CHANCE = -0.6  # of a clip's tokens
_CLIPS_A_SPEAKER = 20  # nothing names the speakers, but clips with neighbouring numbers are mostly one's


class Transcriber:
    def __init__(self) -> None:
        self._processor = WhisperProcessor.from_pretrained(_MODEL)
        self._model = WhisperForConditionalGeneration.from_pretrained(_MODEL)
        self._positions = self._model.model.encoder.embed_positions.weight
        self._stops = torch.tensor(self._processor.tokenizer.convert_tokens_to_ids([".", "?", "!", "<|endoftext|>"]))
        prompt = "<|startoftranscript|> <|en|> <|transcribe|> <|notimestamps|>".split()
        self._prompt = torch.tensor([self._processor.tokenizer.convert_tokens_to_ids(prompt)])

    def _encoded(self, clips: list[np.ndarray]) -> Any:
        """Whisper's window of 30 s is cut to the clips' own length, which is that much faster."""
        positions = self._model.config.max_source_positions = (max(map(len, clips)) + _RATE // 2) // _SAMPLES_A_POSITION
        encoder = self._model.model.encoder
        encoder.embed_positions = torch.nn.Embedding.from_pretrained(self._positions[:positions])
        samples = positions * _SAMPLES_A_POSITION
        return encoder(
            self._processor(clips, sampling_rate=_RATE, max_length=samples, return_tensors="pt").input_features
        )

    @torch.inference_mode()
    def __call__(self, clips: list[np.ndarray]) -> Iterator[str | None]:
        """The sentence of each clip, or None where Whisper is unsure. In a short window it would go on to repeat it."""
        tokenizer, end = self._processor.tokenizer, self._processor.tokenizer.eos_token_id
        encoded = self._encoded(clips)
        newest, cache = self._prompt.repeat(len(clips), 1), None
        tokens: list[torch.Tensor] = []
        totals, is_open = torch.zeros(len(clips)), torch.ones(len(clips), dtype=torch.bool)
        while is_open.any() and len(tokens) < _MOST_TOKENS:
            step = self._model(encoder_outputs=encoded, decoder_input_ids=newest, past_key_values=cache)
            log_chances, best = step.logits[:, -1, : end + 1].log_softmax(dim=1).max(dim=1)
            totals += log_chances * is_open
            newest, cache = torch.where(is_open, best, end)[:, None], step.past_key_values
            is_open &= ~torch.isin(best, self._stops)
            tokens.append(newest)
        for row, total, unfinished in zip(torch.hstack(tokens), totals, is_open, strict=True):
            is_sure = not unfinished and total / (row != end).sum() > _LEAST_MEAN_LOG_CHANCE
            yield tokenizer.decode(row, skip_special_tokens=True).strip() if is_sure else None


def _clips(paths: list[Path]) -> Iterator[tuple[Path, np.ndarray]]:
    for path in paths:
        try:
            samples = read_audio(path, _RATE)
        except InputError:
            continue
        if len(samples) <= _LONGEST_SECONDS * _RATE:
            yield path, samples.astype(np.float32) / 32768


def _is_plain(text: str) -> bool:
    """Figures could be said in several ways, and a repeated phrase is Whisper's own."""
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z ,.'?!;:\"-]+", text)) and not re.search(r"(.{12,}).*\1", text)


def transcribe(release: Path, folder: Path) -> None:
    known = {each.transcript.recording for each in read_speech_corpus(release)}
    paths = [path for path in audio_files(release) if path not in known]
    paths.sort(key=lambda path: path.stat().st_size)  # so that the clips of a batch are about as long
    transcriber = Transcriber()
    texts: dict[Path, str] = {}
    for first in tqdm(range(0, len(paths), _BATCH), mininterval=10):
        batch = dict(_clips(paths[first : first + _BATCH]))
        said = zip(batch, transcriber(list(batch.values())) if batch else (), strict=True)
        texts |= {path: text for path, text in said if text and _is_plain(text)}
    folder.mkdir(parents=True, exist_ok=True)
    for path in texts:
        (folder / path.name).unlink(missing_ok=True)
        (folder / path.name).symlink_to(path.resolve())
    speakers = (f"{path.stem} group-{number // _CLIPS_A_SPEAKER}\n" for number, path in enumerate(sorted(texts)))
    write_file(folder / "text", "".join(f"{path.stem} {text}\n" for path, text in sorted(texts.items())).encode())
    write_file(folder / "utt2spk", "".join(speakers).encode())
    print(f"{folder}: {len(texts):,} of {len(paths):,} clips")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("folder", type=Path)
    transcribe(**vars(parser.parse_args()))
