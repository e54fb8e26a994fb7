from pathlib import Path

import pytest

from tools.build_extension import build_extension

SHARED = Path(__file__).resolve().parents[2] / "shared"

# At import, because the other conftest files load the extension before any hook runs.
build_extension()


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's speech and models that lies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the recordings and models in ../shared")
    return SHARED
