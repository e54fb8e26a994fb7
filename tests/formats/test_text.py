import gzip
import unicodedata

import pytest

from julet_host.errors import InputError
from julet_host.formats import text
from julet_host.formats.text import read_bytes, read_lines, read_text

JAPANESE = "蜜柑\tm i k a N\nりんご r i N g o\nブドウ b u d o:\n"
FRENCH = "café K AE F EY\nMüller M Y UW L ER\nl’école L EY K OW L\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "f.txt").write_bytes(content)
        return tmp_path / "f.txt"

    return saved


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "shift_jis", "euc_jp", "iso2022_jp"],
)
def test_japanese_needs_no_flag(saved, encoding, line_end):
    assert read_text(saved(JAPANESE.replace("\n", line_end).encode(encoding))) == JAPANESE


@pytest.mark.parametrize("encoding", ["shift_jis", "euc_jp"])
def test_kanji_alone_are_enough_to_tell_the_japanese_encodings_apart(saved, encoding):
    assert read_text(saved("東京\n大阪\n".encode(encoding))) == "東京\n大阪\n"


@pytest.mark.parametrize("sample", [FRENCH, "McDonald’s\n", "école\n", "Größe\n"])
def test_latin_1_is_not_taken_for_shift_jis_and_the_guess_is_said(saved, capsys, sample):
    assert read_text(saved(sample.encode("cp1252"))) == sample
    assert "--encoding" in capsys.readouterr().err


@pytest.mark.parametrize(
    "sample, encoding",
    [("один\nдва слова\n", "cp1251"), ("café\n", "cp850"), ("Café Müller\n", "gbk"), ("ﾘﾝｺﾞ\n", "cp932")],
)
def test_an_ambiguous_encoding_names_the_flag_that_then_reads_it(saved, sample, encoding):
    path = saved(f"ok\n{sample}".encode(encoding))
    with pytest.raises(InputError, match=r"f.txt:2: .*ambiguous.*--encoding"):
        read_text(path)
    assert read_text(path, encoding) == f"ok\n{sample}"


def test_chinese_is_not_taken_for_euc_jp_in_silence(saved, capsys):
    path = saved("北京\n".encode("gbk"))
    assert read_text(path) != "北京\n" and "Chinese or Korean" in capsys.readouterr().err
    assert read_text(path, "gbk") == "北京\n"


def test_one_stray_byte_in_utf_8_is_placed_and_does_not_garble_the_rest(saved):
    with pytest.raises(InputError, match="f.txt:4: "):
        read_text(saved(FRENCH.encode() + b"na\xefve\n"))


def test_the_flag_for_one_file_does_not_spoil_another_in_unicode(saved):
    assert (
        read_text(saved(FRENCH.encode()), "latin-1") == read_text(saved(FRENCH.encode("utf-16")), "latin-1") == FRENCH
    )


@pytest.mark.parametrize("encoding", ["klingon", "zlib"])
def test_an_unknown_encoding_is_refused(saved, encoding):
    with pytest.raises(InputError, match=f"--encoding {encoding} is unknown"):
        read_text(saved(b"a"), encoding)


def test_decomposed_letters_are_composed(saved):
    assert read_text(saved(unicodedata.normalize("NFD", FRENCH + JAPANESE).encode())) == FRENCH + JAPANESE


def test_blank_lines_are_skipped_but_counted(saved):
    lines = read_lines(saved(gzip.compress(b"\r\n one \r\n\t\r\ntwo")))
    assert [(place.line, line) for place, line in lines] == [(2, "one"), (4, "two")]


@pytest.mark.parametrize(
    "content, reason",
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "an audio file"),
        (bytes(range(256)), "a binary file"),
        (b"one\ntwo\0 three\n", "f.txt:2: there is a zero byte"),
        (b"PK\x03\x04\x14\0", "zip archive"),
        (gzip.compress(FRENCH.encode(), mtime=0)[:-9], "gzip file is truncated"),
    ],
)
def test_what_is_not_text_is_called_what_it_is(saved, content, reason):
    with pytest.raises(InputError, match=reason):
        read_text(saved(content))


def test_a_gzip_bomb_is_refused_early(saved):
    with pytest.raises(InputError, match="decompresses to more than 200 MB"):
        read_bytes(saved((gzip.compress(bytes(1 << 20)) * 1000).ljust(2 << 20, b"\0")))


def test_an_oversized_file_is_refused_unread(saved):
    with open(path := saved(b""), "wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(path)


def test_an_endless_line_is_refused_with_its_number(saved):
    longest = b"a" * text.MAX_LINE_CHARACTERS
    assert len(list(read_lines(saved(b"b\n" + longest + b"\nc")))) == 3
    with pytest.raises(InputError, match="f.txt:2: the line is longer"):
        read_text(saved(b"b\n" + longest + b"a\nc"))
