"""Every flag and documented Python name of an earlier release must still take what it took."""

import pytest

from tests.compatibility import surface
from tests.compatibility.released import recorded

COUNTS_WITHIN = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}
SUPPORT = ["missing", "without effect", "supported"]


@pytest.fixture(scope="module")
def flags():
    return surface.flags()


@pytest.mark.parametrize("command, old_flags", recorded("flags").items(), ids=recorded("flags"))
def test_no_flag_is_lost_or_narrowed(flags, command, old_flags):
    assert not old_flags.keys() - flags[command].keys()
    for name, (count, choices, is_required) in flags[command].items():
        old_count, old_choices, was_required = old_flags.get(name, (count, choices, False))
        assert count == old_count or count in COUNTS_WITHIN.get(old_count, ()), name
        assert not choices or set(old_choices) <= set(choices), name
        assert was_required or not is_required or count == "*", name


def test_no_option_of_julius_is_lost():
    options = surface.julius_options()
    for name, (_, support) in recorded("julius-options").items():
        assert SUPPORT.index(options[name][1]) >= SUPPORT.index(support), name


@pytest.mark.parametrize("name, old", recorded("calls").items(), ids=recorded("calls"))
def test_documented_call_takes_its_old_arguments(name, old):
    now = surface.parameters(surface.look_up(name))
    assert [each for each, _ in now[: len(old)]] == [each for each, _ in old]
    assert {each for each, needed in now if needed} <= {each for each, needed in old if needed}
