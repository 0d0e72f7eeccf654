"""The package works away from its checkout. Its dependencies are borrowed, to need no network."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support.shared import CHECKOUT

SOURCES = ("camara", "pyproject.toml", "README.md", ".gitignore")
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, CHECKOUT)
    return next(folder.glob("camara-*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        pytest.skip("needs git")
    git = ("git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@camara.example")
    run(*git, "init")
    run(*git, "--work-tree", CHECKOUT, "add", *(CHECKOUT / each for each in SOURCES))
    run(*git, "-c", "commit.gpgsign=false", "commit", "--message", "Test")
    return f"git+{folder.as_uri()}"


def installed(folder, source):
    (build := folder / "build").mkdir(parents=True)
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder / "site", source(build))
    files = (path for path in (folder / "site" / "camara").rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.slow
def test_a_wheel_and_a_git_url_install_the_same_and_its_demo_runs(tmp_path):
    assert installed(tmp_path, wheel) == installed(tmp_path / "other", git_url)
    # With -S, nothing can lead back to the checkout.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    program = (sys.executable, "-S", tmp_path / "site" / "bin" / "camara")
    output = run(*program, "demo", cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths})
    assert "The house is neutral" in output
