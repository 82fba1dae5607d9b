"""What users install works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import PathDistribution

import pytest
from support import ROOT, needs_unix

NOT_SHIPPED = ("docs", "tests", "reproduction")
CHECKERS_ONLY = {"firmware/pyrightconfig.json"}


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix() for path in paths}


def call(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@needs_unix
@pytest.mark.parametrize("form", ["wheel", pytest.param("git", marks=pytest.mark.long)])
def test_the_demo_runs_from_an_install(form, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__"))
    # Every folder but these is the product, so a new one fails here until pyproject.toml installs it.
    folders = [path for path in source.iterdir() if path.is_dir() and path.name not in NOT_SHIPPED]
    shipped = {f"{folder.name}/{name}".removeprefix("viperhar/") for folder in folders for name in files_in(folder)}
    shipped -= CHECKERS_ONLY
    pip = (sys.executable, "-m", "pip", "--quiet")
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    if form == "wheel":
        call(*pip, "wheel", *offline, "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m test"):
            call("git", *words.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    site = tmp_path / "site"
    call(*pip, "install", *offline, "--target", site, package)
    assert {path.name for path in site.iterdir() if "." not in path.name} == {"bin", "viperhar"}
    assert files_in(site / "viperhar") == shipped

    # The package holds models that may not be used commercially, so its metadata must not say just MIT.
    (metadata,) = site.glob("viperhar-*.dist-info")
    assert "NonCommercial" in PathDistribution(metadata).metadata["License-Expression"]
    assert "commercial use is prohibited" in (metadata / "licenses" / "viperhar" / "models" / "README.md").read_text()

    # A bare environment borrows the dependencies by path, which leaves out the checkout's editable install.
    venv.create(tmp_path / "bare")
    paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    env = os.environ | {"PYTHONPATH": paths, "VIPERHAR_DATA": str(tmp_path), "TMPDIR": str(tmp_path)}
    python = tmp_path / "bare" / "bin" / "python"

    # The README has its reader stay in the clone, where the folder `viperhar` hides the installed package.
    assert (
        call(python, "-c", "import viperhar; print(viperhar.load('everyday').sensors)", cwd=source, env=env) == "acc\n"
    )
    assert "t-watch-2020" in call(
        python, "-m", "viperhar", "deploy", "--help", cwd=source, env=env | {"COLUMNS": "999"}
    )

    shutil.rmtree(source)
    result = json.loads(call(python, site / "bin" / "viperhar", "demo", "--json", cwd=tmp_path, env=env))
    assert (result["data"], result["on"], result["mismatches"]) == ("watch", "unix", 0)
    assert result["accuracy"] > 0.6
