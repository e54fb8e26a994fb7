import pytest

from julet_host.errors import InputError
from julet_host.formats.transcripts import read_transcripts
from tests.model_files import write_files

RECORDINGS = {"a.wav": b"", "b.1.FLAC": b""}


@pytest.mark.parametrize(
    "labels",
    [
        {"labels.jsonl": '{"file": "x/a.flac", "text": "go on"}\n\n{"file": "b.1.wav", "text": "café stop"}'},
        {"labels.csv": 'My tests;\r\nText;File\r\n"go; on.";a.wav\r\n;\r\ncafé stop;C:\\clips\\B.1.flac\r\n'},
        {"labels.tsv": 'a\tgo "on"\nb.1\tcafé stop'},
        {"text": "a go on\nb.1 café, stop!"},
        {"all.transcription": "<s> go on </s> (a)\n<s> café stop </s> (b.1)"},
        {"words.mlf": '#!MLF!#\n"*/a.lab"\ngo\non\n.\n"*/b.1.lab"\n0 100 café\n100 200 stop\n.'},
        {"a.txt": "“go\non”", "b.1.lab": "0 100 café\n100 200 stop"},
    ],
    ids=lambda labels: next(iter(labels)),
)
def test_labels_of_every_form_find_their_recordings(tmp_path, labels):
    write_files(tmp_path, RECORDINGS | {name: text.encode("utf-16") for name, text in labels.items()})
    found = [(each.recording.name, each.words) for each in read_transcripts(tmp_path)]
    assert found == [("a.wav", ["go", "on"]), ("b.1.FLAC", ["café", "stop"])]


def test_recordings_of_one_name_are_told_apart_by_folder(tmp_path):
    for word in "yes", "no":
        write_files(tmp_path / word, {"1.wav": b""})
    write_files(tmp_path, {"text": b"yes/1.wav yes\nno/1 no"})
    assert [each.recording.parent.name for each in read_transcripts(tmp_path)] == ["yes", "no"]
    with pytest.raises(InputError, match="text:1: several recordings"):
        read_transcripts(write_files(tmp_path, {"text": b"1.wav yes"}))


@pytest.mark.parametrize(
    "labels, reason",
    [
        ({}, "no labels"),
        ({"labels.jsonl": b'{"file": "a", "text": "go"}\n{"file": "a"}'}, "labels.jsonl:2: expected a JSON object"),
        ({"labels.csv": b"a,go\nb.1"}, "labels.csv:2: expected .* two columns"),
        ({"text": b"other go"}, "text:1: .* no recording"),
    ],
)
def test_bad_labels_are_placed(tmp_path, labels, reason):
    with pytest.raises(InputError, match=reason):
        read_transcripts(write_files(tmp_path, RECORDINGS | labels))


def test_a_recording_whose_name_a_mac_decomposed_is_found(tmp_path):
    recording = tmp_path / "cafe\u0301.wav"
    recording.touch()
    (tmp_path / "labels.csv").write_text(f"{recording.name},zoom in\n")
    assert [label.recording for label in read_transcripts(tmp_path)] == [recording]
