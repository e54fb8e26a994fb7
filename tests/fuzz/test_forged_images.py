"""A short run of `invoke fuzz --target forged-images`."""

import random
from contextlib import closing
from itertools import islice

import pytest

from julet.image import Image
from julet.parts import PARTS
from julet_host.image.check import prove_parts
from julet_host.image.views import declared_name
from tests.compatibility.released import FOLDER
from tests.decoder.test_image_check import forged, item
from tests.fuzz.images import SanitizedDecoder, forgeries
from tests.fuzz.seeds import seed_images

FORGERIES_OF_EACH = 2


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    return seed_images(tmp_path_factory.mktemp("seeds"))


def test_every_declared_part_is_in_an_image_that_passes_the_check(seeds):
    images = [Image(source) for source in (*seeds.values(), FOLDER / "both.bingram")]
    for image in images:
        prove_parts(image)
    assert {declared_name(part) for image in images for part in image.parts()} == PARTS.keys()


def test_forgery_that_passes_the_check_is_clean_under_the_sanitizers(seeds):
    with closing(SanitizedDecoder()) as decoder:
        for name, seed in seeds.items():
            for image, changes, _ in islice(forgeries(seed, random.Random(name)), FORGERIES_OF_EACH):
                assert not decoder.fault(image), (name, changes)
        wrong_arcs = forged("denoised", "s0_network.arcs", item("<u4", slice(None), 200 << 9 | 1))
        assert "AddressSanitizer" in decoder.fault(wrong_arcs), "an image that fails the check should be noticed"
