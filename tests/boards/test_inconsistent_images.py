"""Images whose checksum is right, but whose tables would lead the unchecked kernels astray."""

import pytest

from julet_host.image.writer import Arena, write_image
from tests.boards.rigs import parts_of
from tests.command_line import ZOOM_IN, julet


@pytest.mark.parametrize("application", ["zoom", "dictation"])
def test_sound_image_passes_the_check(capsys, request, application):
    assert julet(capsys, "info", request.getfixturevalue(application), "--check")[0] == 0


@pytest.mark.parametrize("part, field, value", [("mixtures", "codes", bytes(4)), ("terms", "terms", Arena(8))])
def test_check_finds_a_table_that_is_too_short(capsys, zoom, tmp_path, part, field, value):
    parts = parts_of(zoom)
    parts[part][field] = value
    (tmp_path / "bad.jlt").write_bytes(write_image(parts))
    status, _, errors = julet(capsys, "info", tmp_path / "bad.jlt", "--check")
    assert status == 1 and "bad.jlt: its tables are inconsistent" in errors


@pytest.mark.parametrize("backend", ["compiled", "python"])
@pytest.mark.parametrize("part, field", [("application", "stride"), ("mixtures", "codes")])
def test_missing_field_is_one_message(capsys, zoom, tmp_path, backend, part, field):
    parts = parts_of(zoom)
    del parts[part][field]
    (tmp_path / "old.jlt").write_bytes(write_image(parts))
    status, _, errors = julet(capsys, "recognize", tmp_path / "old.jlt", ZOOM_IN, "--backend", backend)
    assert status == 1 and field in errors and "build it again" in errors
