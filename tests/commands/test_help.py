"""What a newcomer reads first."""

import re

import pytest

from julet_host import cli
from julet_host.build import BuildOptions
from julet_host.commands._listing import listing


@pytest.fixture
def help_of(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def ask(line):
        with pytest.raises(SystemExit, match="0"):
            cli.main(line.split())
        return capsys.readouterr().out

    return ask


@pytest.mark.parametrize("line", ["build --help", "help build", "build --words a.txt -h"])
def test_the_help_of_build_fits_a_screen(help_of, line):
    text = help_of(line)
    assert len(text.splitlines()) <= 45 and "--gms" not in text
    assert all(part in text for part in ("julet build --grammar commands.jsgf -o", "--flash-budget", "--help-all"))


def test_the_long_help_gives_every_flag_its_default(help_of):
    text = " ".join(help_of("build --help-all").split())
    assert text.count("(default: ") == len(BuildOptions.declared())
    assert re.search(r"--pause-penalty NATS [a-z ]+ \(default: [\d.]+; for dictation [\d.]+\)", text)


def test_every_command_is_listed_once_with_the_everyday_ones_first(help_of):
    names = re.findall(r"^  ([a-z][\w-]*)  ", help_of("--help"), re.MULTILINE)
    assert sorted(names) == sorted(cli.command_files()) and names[:2] == ["demo", "build"]


def test_a_new_command_declares_its_group_or_falls_into_the_last(tmp_path):
    (tmp_path / "a.py").write_text('"""Flash it."""\nGROUP = "board"\n')
    (tmp_path / "b.py").write_text('"""Something else."""\n')
    text = listing({"flash": tmp_path / "a.py", "other": tmp_path / "b.py"})
    assert "board:\n  flash  Flash it." in text and text.endswith("other  Something else.")
