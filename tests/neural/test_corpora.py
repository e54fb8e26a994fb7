"""The layouts of speech corpora, and who is held out."""

import pytest

from julet_host.errors import InputError
from julet_host.formats.speech_corpus import read_speech_corpus
from julet_host.train.neural.corpus import held_out_speakers
from tests.command_line import printed

COMMON_VOICE = (
    'client_id\tpath\tsentence\tup_votes\nann\ta.mp3\t"Go, left.\t2\nbob\tgone.mp3\tStop\t2\nbob\tb.mp3\tRight!\t2\n'
)
LAYOUTS = {
    "LibriSpeech": {
        "ann/1/ann-1.trans.txt": "ann-1-0 GO LEFT\nann-1-9 LOST\n",
        "ann/1/ann-1-0.flac": "",
        "ann/1/._ann-1.trans.txt": "\0\5",
        "bob/2/bob-2.trans.txt": "bob-2-0 RIGHT",
        "bob/2/bob-2-0.wav": "",
    },
    "Common Voice": {
        "en/validated.tsv": COMMON_VOICE.replace("\n", "\r\n"),
        "en/clips/a.mp3": "",
        "en/clips/b.mp3": "",
    },
    "Common Voice from a spreadsheet": {
        "validated.tsv": '"Client_ID"\t"Path"\t"Sentence"\n"ann"\t"a.mp3"\t"Go left?\'"\n"bob"\t"b.mp3"\t"Right"\n',
        "a.mp3": "",
        "b.mp3": "",
    },
    "Kaldi": {
        "train/text": "1\tGO LEFT\n2\tRIGHT\n",
        "train/utt2spk": "1 ann\n2 bob\n",
        "train/wav.scp": "1 audio/x.WAV\n2 audio/y.WAV\n",
        "audio/x.WAV": "",
        "audio/y.WAV": "",
    },
    "eval": {"ann/a.wav": "", "ann/a.txt": "Go left.", "bob/b.wav": "", "bob/b.txt": "right"},
}


def laid_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return folder


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_words_speakers_and_only_recordings_that_are_there(tmp_path, layout):
    corpus = read_speech_corpus(laid_out(tmp_path, LAYOUTS[layout]))
    said = [(each.speaker, " ".join(each.transcript.words).lower()) for each in corpus]
    assert said == [("ann", "go left"), ("bob", "right")]
    assert all(each.transcript.recording.is_file() for each in corpus)


@pytest.mark.parametrize(
    "table, message",
    [
        ("path,sentence\na.mp3,go", "validated.tsv:1: expected the headings"),
        ("client_id\tpath\tsentence\nann\ta.mp3", "validated.tsv:2: the row has too few cells"),
        ("client_id\tpath\tsentence\nann\tother.mp3\tgo", "none of its recordings has a transcript"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        read_speech_corpus(laid_out(tmp_path, {"validated.tsv": table, "clips/a.mp3": ""}))


def test_more_data_moves_no_speaker_in_or_out_of_training():
    speakers = [str(number) for number in range(400)]
    few, many = held_out_speakers(speakers[:100]), held_out_speakers(speakers)
    assert few == many & set(speakers[:100]) and 10 < len(many) < 30
    assert len(held_out_speakers(["ann", "bob"])) == 1


def test_training_without_pytorch_says_how_to_get_it(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "julet[train]" in printed(capsys, "train", tmp_path, "-o", tmp_path / "a.jnw", status=1)
