import gc
import importlib.util
import random
import sys
import textwrap
import weakref
from array import array
from pathlib import Path
from unittest import mock

import pytest

from julet.backend import kernels
from tests.tools.sample_kernels import sample
from tools.build_extension import build_extension
from tools.translator import TranslationError, translate


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    path = build_extension(tmp_path_factory.mktemp("extension"), kernels=Path(sample.__file__).parent)
    with mock.patch.dict(sys.modules):
        return importlib.util.module_from_spec(importlib.util.spec_from_file_location("_julet_kernels", path))


def exercise(module):
    rng = random.Random(1)
    kernel = module.Sample()
    kernel.table, kernel.work, kernel.counter = rng.randbytes(64), bytearray(32), module.Counter()
    filled = array("H", [0] * 4)
    module.fill(filled, 3, 9)
    results = [kernel.dot(rng.randbytes(64), 32), kernel.order(), kernel.signed, bytes(kernel.work), filled]
    results += [kernel.operators(rng.randint(-99999, 99999), rng.randint(-9, 99999)) for _ in range(200)]
    return results + [kernel.loops(count) for count in range(9)] + [module.LIMIT]


def test_c_computes_what_python_does(compiled):
    assert exercise(compiled) == exercise(sample)


def test_unset_field_raises_instead_of_crashing(compiled):
    with pytest.raises(AttributeError, match="Sample.table"):
        compiled.Sample().dot(bytes(2), 1)


def test_division_by_zero_raises_instead_of_crashing(compiled):
    with pytest.raises(ArithmeticError):
        compiled.Sample().divide(1, 0)


@pytest.mark.parametrize(
    "field, value, message",
    [
        ("table", memoryview(bytes(9))[1:], "aligned"),
        ("table", memoryview(bytes(8))[::2], "contiguous"),
        ("work", bytes(8), "writable"),
        ("counter", sample.Counter(), "compiled Counter"),
        ("signed", 1 << 31, "32 bits"),
    ],
)
def test_unsafe_field_value_is_refused(compiled, field, value, message):
    with pytest.raises((ValueError, TypeError, OverflowError), match=message):
        setattr(compiled.Sample(), field, value)


def test_field_keeps_its_buffer_alive_and_still(compiled):
    kernel = compiled.Sample()
    kernel.work = array("i", [0] * 8)
    buffer = weakref.ref(kernel.work)
    gc.collect()
    with pytest.raises(BufferError):
        buffer().append(1)
    del kernel
    assert buffer() is None


def test_hand_written_checksum_matches_the_kernel():
    data = random.Random(2).randbytes(4 * 301)
    sums = {backend: bytearray(8) for backend in ("python", "compiled")}
    for backend, result in sums.items():
        kernels("checksum", backend).sum_words(data, 3, 301, result)
    assert sums["python"] == sums["compiled"] != bytes(8)


@pytest.mark.parametrize(
    "statement, message",
    [
        ("a = self.count + 1", r"wrap it in int\(\)"),
        ("self.count += 1", "a field is an object"),
        ("a = self.table[0]", "cast it with ptr8"),
        ("a = self.count", "a is int to viper"),
        ("a = a + (a < 1)", "is bool to viper"),
        ("a = a & (1 << 30)", r"wrap it in int\(\)"),
        ("a = min(a, 1)", "not a kernel"),
        ("a = a / 2", "the operators are"),
        ("b = not a", "only in a condition"),
        ("a, b = 1, 2", "one name"),
        ("a = int(self.missing)", "no field missing"),
        ("for b in range(0, 9, a): pass", "step is a constant"),
        ("self.run()", "takes 1 arguments"),
        ("self.table = self.table", "only int fields"),
        ("return a", "does not match"),
        ("assert a", "outside the kernel subset"),
    ],
)
def test_what_leaves_the_subset_is_refused_with_its_line(tmp_path, statement, message):
    source = f"""\
        class Broken:
            count: int
            table: ptr16

            @micropython.viper
            def run(self, a: int):
                {statement}
    """
    (tmp_path / "broken.py").write_text(textwrap.dedent(source))
    with pytest.raises(TranslationError, match=f"broken.py:7: .*{message}"):
        translate(tmp_path)
