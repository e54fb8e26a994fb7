import struct

import pytest

from julet.image import CHECKED_FROM, CHECKSUM_AT, Image, ImageError
from julet_host.compile.image import checksum, write_image


def checksummed(content):
    content = bytearray(content)
    struct.pack_into("<II", content, CHECKSUM_AT, *checksum(bytes(content[CHECKED_FROM:])))
    return content


@pytest.mark.parametrize("backend", ["python", "compiled"])
def test_parts_whose_names_start_alike_stay_apart(backend):
    parts = {"ab": {"x": 1, "y": 2}, "a": {"b": 3}, "abc": {"x": 4}, "abd": {"x": 5, "z": 6}}
    image = Image(write_image(parts), backend)
    assert {part: image.fields(part) for part in image.parts()} == parts


def test_name_that_is_not_text_is_refused():
    with pytest.raises(ImageError, match="directory is damaged"):
        Image(checksummed(write_image({"part": {"field": 1}}).replace(b"part", b"\xff" * 4)))


@pytest.mark.parametrize("backend", ["python", "compiled"])
def test_directory_that_runs_past_the_image_is_refused(backend):
    content = bytearray(write_image({"part": {"field": 1}}))
    content[20:24] = b"\xff" * 4  # the number of entries
    with pytest.raises(ImageError, match="directory is damaged"):
        Image(checksummed(content), backend)
