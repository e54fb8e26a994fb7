import pytest

from julet_host import cli
from julet_host.commands.demo import build_arguments
from tests.boards.rigs import build_demo_dictation


@pytest.fixture(scope="session")
def navigation(tmp_path_factory):
    image = tmp_path_factory.mktemp("navigation") / "navigation.jlt"
    assert cli.main(build_arguments(image)) == 0
    return image


@pytest.fixture(scope="session")
def dictation(tmp_path_factory):
    return build_demo_dictation(tmp_path_factory.mktemp("dictation") / "dictation.jlt")


def _small_image(folder, sentences):
    (folder / "app.jsgf").write_text(f"#JSGF V1.0;\ngrammar app;\npublic <command> = {sentences};\n")
    small = ["--gaussians", "16", "--weight-bits", "4"]
    assert cli.main(["build", "--grammar", str(folder / "app.jsgf"), *small, "-o", str(folder / "app.jlt")]) == 0
    return folder / "app.jlt"


@pytest.fixture(scope="session")
def zoom(tmp_path_factory):
    """An image small enough to go through an emulated UART in seconds."""
    return _small_image(tmp_path_factory.mktemp("zoom"), "zoom (in | out) {direction}")


@pytest.fixture(scope="session")
def open_list(tmp_path_factory):
    """It can hear the demo's "zoom in" only once `ways` has been given that word."""
    folder = tmp_path_factory.mktemp("open_list")
    (folder / "ways.txt").write_text("out\n")
    (folder / "app.jsgf").write_text(
        "#JSGF V1.0;\ngrammar app;\nimport <ways.way>;\npublic <command> = zoom <way> {way};\n"
    )
    flags = "--grammar", str(folder / "app.jsgf"), "--open-list", "ways=4", "-o", str(folder / "app.jlt")
    assert cli.main(["build", *flags]) == 0
    return folder / "app.jlt"


@pytest.fixture(scope="session")
def other(tmp_path_factory):
    """Another application under the same file name."""
    return _small_image(tmp_path_factory.mktemp("other"), "yes | no")
