import pytest

from tests.julius.stand_in import Server, write_grammar


@pytest.fixture(scope="session")
def image_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def own_cache(image_cache, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(image_cache))


@pytest.fixture(scope="session")
def kit(tmp_path_factory):
    """Julius grammars in the English model's phones, for the synthetic demo clips."""
    folder = tmp_path_factory.mktemp("kit")
    write_grammar(folder / "zoom", {"ZOOM": ["zoom Z UW M"], "WAY": ["in IH N", "out AW T"]})
    find = {"FIND": ["find F AY N D DH AH N IH R AH S T"], "WHAT": ["bank B AE NG K", "zoo Z UW"]}
    write_grammar(folder / "find", find)
    return folder


@pytest.fixture
def serve():
    servers = []

    def start(*options):
        servers.append(Server(*options))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()
