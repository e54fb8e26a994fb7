"""julet installed in a new environment outside the checkout, which borrows this one's dependencies to save time."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tools.build_extension import ROOT

ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command, folder, **variables):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture
def repository(tmp_path):
    """A git repository of the working tree as it stands."""
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    copy = tmp_path / "repository"
    for name in run("git", "ls-files", "-co", "--exclude-standard", folder=ROOT).stdout.splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "-A"], ["commit", "-m", "All"]):
        run(*git, *step, folder=copy)
    return copy


def install(requirement, folder, **variables):
    """Returns the new environment's `julet` command."""
    home = folder / "environment"
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python"]
    run(*pip, "install", "--no-deps", "--no-cache-dir", requirement, folder=folder, **variables)
    packages = next(home.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return home / "bin" / "julet"


def test_wheel_made_from_the_source_distribution_runs_the_demo(repository, tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, folder=repository)
    shutil.rmtree(repository)
    julet = install(next(tmp_path.glob("julet-*.whl")), tmp_path)
    done = run(julet, "demo", folder=tmp_path)
    assert "golden gate bridge" in done.stdout and "slow" not in done.stderr
    run(julet, "export", "exported", folder=tmp_path)
    assert "sum_words" in (tmp_path / "exported" / "julet" / "julet_kernels.c").read_text()


def test_git_url_runs_the_demo(repository, tmp_path):
    julet = install(f"git+{repository.as_uri()}", tmp_path)
    done = run(julet, "demo", folder=tmp_path)
    assert "golden gate bridge" in done.stdout and "slow" not in done.stderr


def test_without_a_compiler_it_installs_and_says_that_it_is_slow(repository, tmp_path):
    julet = install(repository, tmp_path, CC="/no/such/compiler")
    (tmp_path / "words.txt").write_text("zoom in\nzoom out\n")
    run(julet, "build", "--words", "words.txt", "-o", "app.jlt", folder=tmp_path)
    done = run(julet, "recognize", "app.jlt", ROOT / "models_bin" / "clips" / "zoom-in.flac", folder=tmp_path)
    assert "zoom in" in done.stdout and "slow" in done.stderr
