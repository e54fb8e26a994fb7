import pytest

from julet.backend import kernels
from julet.image import HEADER_BYTES, Image, ImageError
from julet_host.image.writer import Arena, pack_image
from tests.fuzz.binary_files import checksummed


@pytest.mark.parametrize("backend", ["python", "compiled"])
def test_parts_whose_names_start_alike_stay_apart(backend):
    parts = {"ab": {"x": 1, "y": 2}, "a": {"b": 3}, "abc": {"x": 4}, "abd": {"x": 5, "z": 6}}
    image = Image(pack_image(parts), backend)
    assert {part: image.fields(part) for part in image.parts()} == parts


def test_name_that_is_not_text_is_refused():
    with pytest.raises(ImageError, match="directory is damaged"):
        Image(checksummed(pack_image({"part": {"field": 1}}).replace(b"part", b"\xff" * 4)))


@pytest.mark.parametrize("backend", ["python", "compiled"])
def test_directory_that_runs_past_the_image_is_refused(backend):
    content = bytearray(pack_image({"part": {"field": 1}}))
    content[20:24] = b"\xff" * 4  # the number of entries
    with pytest.raises(ImageError, match="directory is damaged"):
        Image(checksummed(content), backend)


@pytest.mark.parametrize("verify", [True, False])
@pytest.mark.parametrize("value", [b"table", Arena(8)])
@pytest.mark.parametrize("at, byte", [(0, 3), (1, 2), (2, 1), (4, 0x80), (6, 1), (8, 0xFF)])
def test_entry_that_points_outside_is_refused(verify, value, at, byte):
    content = bytearray(pack_image({"part": {"field": value}}))
    content[HEADER_BYTES + at] = byte
    with pytest.raises(ImageError, match="directory is damaged"):
        Image(checksummed(content), verify=verify)


def test_tables_go_unchecked_only_when_asked():
    content = pack_image({"part": {"field": b"tall"}}).replace(b"tall", b"tale")
    assert Image(content, verify=False).fields("part") == {"field": b"tale"}
    with pytest.raises(ImageError, match="wrong checksum"):
        Image(content)
    with pytest.raises(ImageError, match="cut short"):
        Image(content[:-4], verify=False)


def test_field_that_this_julet_lacks_is_refused():
    with pytest.raises(ImageError, match="does not match this julet"):
        Image(pack_image({"part": {"newer": 1}})).bind("part", kernels("scorer", "compiled").Requests())
