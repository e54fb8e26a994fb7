"""Images whose checksum is right, but whose tables would lead the unchecked kernels astray."""

import numpy as np
import pytest

from julet.image import HEADER_BYTES, Image, ImageError
from julet_host.image.check import check_image
from julet_host.image.writer import Arena, pack_image, write_image
from tests.command_line import julet
from tests.compatibility.released import FOLDER, IMAGES
from tests.fuzz.binary_files import checksummed
from tests.fuzz.images import parts_of


def forged(name, place, change):
    parts = parts_of(Image(FOLDER / f"{name}.jlt"))
    part, field = place.split(".")
    parts[part][field] = change(parts[part][field]) if callable(change) else change
    return pack_image(parts)


def item(kind, index, value):
    def change(table):
        items = np.frombuffer(table, kind).copy()
        items[index] = value
        return items

    return change


@pytest.mark.parametrize("name", IMAGES)
def test_sound_image_passes_the_check(capsys, name):
    status, _, errors = julet(capsys, "info", FOLDER / f"{name}.jlt", "--check")
    assert status == 0, errors


@pytest.mark.parametrize(
    "name, place, change",
    [
        ("denoised", "s0_network.arcs", item("<u4", 5, 9999 << 9)),
        ("denoised", "s0_network.arcs", item("<u4", -1, 1 << 9)),
        ("denoised", "s0_network.arc_shift", 32),
        ("denoised", "s0_network.node_arcs", item("<u4", 1, 1 << 31)),
        ("denoised", "s0_tokens.table_mask", 6),
        ("denoised", "s0_labels.text", item("u1", 0, 0xFF)),
        ("denoised", "mixtures.codes", item("u1", -1, 64)),
        ("denoised", "mixtures.weight_costs", bytes(2)),
        ("denoised", "front_spectrum.order", item("<u2", 1, 0)),
        ("denoised", "front_denoiser.means", item("u1", 0, 255)),
        ("denoised", "front_endpointer.longest", 0),
        ("denoised", "requests.states", Arena(2)),
        ("denoised", "application.about", b"[]"),
        ("dictation", "s0_ngram.contexts_before", item("<u4", 1, 999)),
        ("dictation", "s0_lexicon.units", item("<u2", -1, 999)),
        ("feature-files", "s1_backward_scan.shapes", item("<u2", 1, 9)),
    ],
)
def test_one_wrong_value_is_found_and_its_part_named(capsys, tmp_path, name, place, change):
    (tmp_path / "bad.jlt").write_bytes(forged(name, place, change))
    status, _, errors = julet(capsys, "info", tmp_path / "bad.jlt", "--check")
    assert status == 1 and f"bad.jlt: its tables are inconsistent ({place.partition('.')[0]}" in errors


def test_second_entry_of_one_name_cannot_slip_past():
    parts = parts_of(Image(FOLDER / "denoised.jlt"))
    twice = pack_image({"s9_network": parts["s0_network"]} | parts).replace(b"s9_network", b"s0_network")
    with pytest.raises(ImageError, match="stands in it twice"):
        check_image(Image(checksummed(twice)))


def test_fields_that_share_memory_are_found():
    content = bytearray((FOLDER / "denoised.jlt").read_bytes())
    offset_at = content.index(b"s0_tokens.links", HEADER_BYTES) - 9
    content[offset_at : offset_at + 4] = bytes(4)
    with pytest.raises(ImageError, match="share their memory"):
        check_image(Image(checksummed(content)))


def test_only_the_scratch_of_different_stages_may_share_memory():
    content = bytearray(write_image(parts_of(Image(FOLDER / "denoised.jlt"))))
    names = b"front_spectrum.work", b"requests.states", b"s0_history.moved_to"
    work, states, moved_to = (slice(at - 9, at - 5) for at in map(content.index, names))
    assert content[work] == content[states] != content[moved_to]
    check_image(Image(bytes(content)))
    content[moved_to] = content[states]
    with pytest.raises(ImageError, match="share their memory"):
        check_image(Image(checksummed(content)))


@pytest.mark.parametrize("part", ["pruner", "s0_history", "front_detector", "addlog"])
def test_missing_part_is_found(part):
    parts = parts_of(Image(FOLDER / "denoised.jlt"))
    del parts[part]
    with pytest.raises(ImageError, match=f"it has no {part} part"):
        check_image(Image(pack_image(parts)))
