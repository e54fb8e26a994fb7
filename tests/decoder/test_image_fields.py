"""What follows from `julet.parts`: the writer's defaults, what opening checks, and agreement with the kernels."""

import ast
import struct
from pathlib import Path

import numpy as np
import pytest

import julet
from julet import opening
from julet.backend import kernels
from julet.image import ARENA, NUMBER, VERSION, Image, ImageError
from julet.parts import PARTS
from julet.parts.fields import ITEM_BYTES, U8, U16, U32, Memory, Number, Part, Table
from julet.parts.rules import rules_of
from julet_host.image import views
from julet_host.image.check import prove_parts, views_of
from julet_host.image.writer import Arena, pack_image, write_image
from tests.compatibility.released import FOLDER
from tests.fuzz.images import parts_of
from tools.image_format import PAGE, parts_table

BACKENDS = ["python", "compiled"]
POINTER_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}
LATER = {
    "sN_pool": Part(
        "sN_pool",
        size=Number(1),
        depth=Number(1, default=3),
        offset=Number(-9, default=-7),
        keys=Table(U16, "size * common.width - 1"),
        extras=Table(U8, "depth - 3", added=True),
        slots=Memory(U32, "len(keys) // 2 * depth", added=True),
        spare=Memory(U8, "size", when="depth - 3"),
    ),
    "common": Part("common", width=Number(1)),
    "sN_gate": Part("sN_gate", beside="sN_pool", gap=Number(1, default=5), marks=Memory(U16, "gap", added=True)),
}
EARLIER = {"common": {"width": 3}, "s12_pool": {"size": 2, "keys": bytes(10)}}


@pytest.fixture
def later_release(monkeypatch):
    monkeypatch.setattr(opening, "RULES", rules_of(LATER))
    monkeypatch.setattr(views, "PARTS", LATER)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("write", [pack_image, write_image], ids=["when opened", "when written"])
def test_fields_and_parts_that_a_release_added_get_their_defaults(later_release, write, backend):
    image = Image(write(EARLIER | ({"s12_gate": {}} if write is write_image else {})), backend)
    assert parts_of(image) == EARLIER | {
        "s12_pool": EARLIER["s12_pool"] | {"depth": 3, "offset": -7, "extras": b"", "slots": Arena(24)},
        "s12_gate": {"gap": 5, "marks": Arena(10)},
    }
    prove_parts(image)  # which would find memory that is shared, or that lies outside the arena


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "changes, message",
    [
        ({"keys": bytes(9)}, "s12_pool.keys is too short"),
        ({"keys": Arena(10)}, "s12_pool.keys is too short, or of the wrong kind"),
        ({"size": -1}, "s12_pool.keys is too short"),
        ({"size": 2**31 - 1}, "s12_pool.keys is too short"),
        ({"slots": Arena(23)}, "s12_pool.slots is too short"),
        ({"depth": 4}, "lacks s12_pool.extras"),
        ({"depth": 4, "extras": b"x"}, "lacks s12_pool.spare"),
    ],
)
def test_default_does_not_excuse_a_field_that_is_wrong(later_release, backend, changes, message):
    with pytest.raises(ImageError, match=message):
        Image(pack_image(EARLIER | {"s12_pool": EARLIER["s12_pool"] | changes}), backend)


@pytest.mark.parametrize(
    "parts, message",
    [
        ({"other": {"width": 1}}, "does not declare the part other"),
        ({"common": {"width": 1, "height": 1}}, "does not declare common.height"),
        ({"common": {}}, "common.width is declared, and has no default"),
        (EARLIER | {"s0_pool": {"size": 1, "keys": np.zeros(4, np.uint8)}}, "keys is declared with other items"),
    ],
)
def test_writer_refuses_what_is_not_as_declared(later_release, parts, message):
    with pytest.raises((TypeError, ValueError), match=message):
        write_image(parts)


@pytest.mark.parametrize("version", [0, VERSION + 1])
def test_format_that_this_julet_does_not_know_is_refused(version):
    content = bytearray((FOLDER / "projected.jlt").read_bytes())
    struct.pack_into("<I", content, 4, version)
    with pytest.raises(ImageError, match=f"format {version}, but this julet reads 1 to {VERSION}; upgrade"):
        Image(content)


def test_any_missing_field_or_short_table_is_refused_on_opening():
    image = Image(FOLDER / "grammar-and-dictation.jlt")
    parts = parts_of(image)
    for part, view in views_of(image).items():
        for field_name, field in view.declaration.fields.items():
            if not view.needs(field):
                continue
            others = {key: value for key, value in parts[part].items() if key != field_name}
            faulty = [others | {"other": 0}] if field.default is None else []
            if field.kind != NUMBER and (size := view.measure(field.length) * ITEM_BYTES[field.item]) > 0:
                faulty.append(others | {field_name: Arena(size - 1) if field.kind == ARENA else bytes(size - 1)})
            for fields in faulty:
                with pytest.raises(ImageError, match="build it again"):
                    Image(pack_image(parts | {part: fields}))


def assigned_attributes():
    """The names of all attributes that the decoder's own code sets."""
    trees = [ast.parse(path.read_text()) for path in Path(julet.__file__).parent.rglob("*.py")]
    nodes = (node for tree in trees for node in ast.walk(tree))
    return {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}


def test_declarations_and_kernels_agree():
    set_by_code = assigned_attributes() | PARTS["front"].fields.keys()  # any front end is given that part too
    for part in PARTS.values():
        if part.kernel_class:
            module, name = part.kernel_class.split(".")
            annotations = getattr(kernels(module, "python"), name).__annotations__
            widths = {field: POINTER_BYTES.get(getattr(kind, "__name__", "")) for field, kind in annotations.items()}
            declared = {field_name: ITEM_BYTES.get(field.item) for field_name, field in part.fields.items()}
            assert declared.items() <= widths.items(), f"{part.names}: {declared.items() - widths.items()}"
            assert not widths.keys() - declared.keys() - set_by_code, f"nothing gives these to {part.kernel_class}"


def test_manual_lists_the_declared_parts():
    assert parts_table() in PAGE.read_text(encoding="utf-8"), "run `python -m tools.image_format`"
