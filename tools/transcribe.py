"""Model-labels the clips of a Common Voice release that have no text: `python -m tools.transcribe RELEASE FOLDER`.

FOLDER gets links to them and Whisper's words, in Kaldi's layout. It needs `pip install torch transformers`.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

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
# Whisper's window is 30 s, and a clip's is cut to a third of that, which is that much faster.
_WINDOW_SECONDS = 10
_POSITIONS_A_SECOND = 50
_BATCH = 32
_MOST_TOKENS = 32
_LEAST_MEAN_LOG_CHANCE = -0.6  # of a clip's tokens
_CLIPS_A_SPEAKER = 20  # nothing names the speakers, but clips with neighbouring numbers are mostly one's


class Transcriber:
    def __init__(self) -> None:
        self._processor = WhisperProcessor.from_pretrained(_MODEL)
        self._model = WhisperForConditionalGeneration.from_pretrained(
            _MODEL, dtype=torch.bfloat16, attn_implementation="eager"
        )
        positions = self._model.config.max_source_positions = _WINDOW_SECONDS * _POSITIONS_A_SECOND
        encoder = self._model.model.encoder
        encoder.embed_positions = torch.nn.Embedding.from_pretrained(encoder.embed_positions.weight[:positions])
        prompt = "<|startoftranscript|> <|en|> <|transcribe|> <|notimestamps|>".split()
        self._prompt = torch.tensor([self._processor.tokenizer.convert_tokens_to_ids(prompt)])

    @torch.inference_mode()
    def __call__(self, clips: list[np.ndarray]) -> Iterator[str | None]:
        """The words of each clip, or None where Whisper is unsure or does not come to an end."""
        tokenizer, end = self._processor.tokenizer, self._processor.tokenizer.eos_token_id
        heard = self._processor(clips, sampling_rate=_RATE, max_length=_WINDOW_SECONDS * _RATE, return_tensors="pt")
        encoded = self._model.model.encoder(heard.input_features.bfloat16())
        newest, cache = self._prompt.repeat(len(clips), 1), None
        tokens: list[torch.Tensor] = []
        totals, is_open = torch.zeros(len(clips)), torch.ones(len(clips), dtype=torch.bool)
        while is_open.any() and len(tokens) < _MOST_TOKENS:
            step = self._model(encoder_outputs=encoded, decoder_input_ids=newest, past_key_values=cache)
            log_chances, best = step.logits[:, -1, : end + 1].float().log_softmax(dim=1).max(dim=1)
            totals += log_chances * is_open
            newest, cache = torch.where(is_open, best, end)[:, None], step.past_key_values
            is_open &= best != end
            tokens.append(newest)
        for row, total, unfinished in zip(torch.hstack(tokens), totals, is_open, strict=True):
            is_sure = not unfinished and total / ((row != end).sum() + 1) > _LEAST_MEAN_LOG_CHANCE
            yield tokenizer.decode(row, skip_special_tokens=True).strip() if is_sure else None


def _clips(paths: list[Path]) -> Iterator[tuple[Path, np.ndarray]]:
    for path in paths:
        try:
            samples = read_audio(path, _RATE)
        except InputError:
            continue
        if len(samples) <= _WINDOW_SECONDS * _RATE:
            yield path, samples.astype(np.float32) / 32768


def _is_plain(text: str) -> bool:
    """Figures could be said in several ways, and a repeated phrase is Whisper's own."""
    return bool(re.fullmatch(r"[A-Za-z][A-Za-z ,.'?!;:\"-]+", text)) and not re.search(r"(.{12,}).*\1", text)


def transcribe(release: Path, folder: Path) -> None:
    known = {each.transcript.recording for each in read_speech_corpus(release)}
    paths = [path for path in audio_files(release) if path not in known]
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
    speakers = (f"{path.stem} group-{number // _CLIPS_A_SPEAKER}\n" for number, path in enumerate(texts))
    write_file(folder / "text", "".join(f"{path.stem} {text}\n" for path, text in texts.items()).encode())
    write_file(folder / "utt2spk", "".join(speakers).encode())
    print(f"{folder}: {len(texts):,} of {len(paths):,} clips")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("folder", type=Path)
    transcribe(**vars(parser.parse_args()))
