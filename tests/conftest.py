from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's speech and models that lies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the recordings and models in ../shared")
    return SHARED
