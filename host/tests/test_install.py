"""Brachia as a user gets it: in a new environment, away from the checkout.

The environment borrows the dependencies that are installed here, so nothing is downloaded.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")
HEAVY = {"matplotlib", "mujoco", "scipy"}
MOTION = """time,shoulder_x,shoulder_y,shoulder_z,elbow_x,elbow_y,elbow_z,wrist_x,wrist_y,wrist_z
0.0,0,0,0,0.05,0.15,-0.26,0.00,0.40,-0.22
0.3,0,0,0,0.05,0.17,-0.25,0.00,0.42,-0.20
"""


def run(*command, cwd):
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=plain, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_demo_and_build_work_once_installed(tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", *OFFLINE, ROOT, cwd=tmp_path)
        (package,) = tmp_path.glob("brachia-*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    home = tmp_path / "environment"
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, brachia = Path(paths["scripts"], "python"), Path(paths["scripts"], "brachia")
    options = (*OFFLINE, "--ignore-installed", "--no-compile")
    run(python, "-m", "pip", "install", *options, package, cwd=tmp_path)

    for name in ("brachia", "brachia_firmware", "brachia_protocol"):
        origin = run(python, "-c", f"import {name}; print({name}.__file__)", cwd=tmp_path)
        assert Path(origin.strip()).is_relative_to(home)
    built = json.loads(run(brachia, "build", "--out", "board", "--json", cwd=tmp_path))
    assert built["bytes"] == sum(path.stat().st_size for path in (tmp_path / "board").iterdir())
    (tmp_path / "reach.csv").write_text(MOTION)
    demo = json.loads(run(brachia, "demo", "--motion", "reach.csv", "--json", cwd=tmp_path))
    assert demo["effort_reduction_percent"] > 50
    assert (tmp_path / demo["report"]).is_file()


def test_the_core_install_pulls_in_nothing_heavy():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    waiting, pulled = list(project["dependencies"]), set()
    while waiting:
        needed = Requirement(waiting.pop())
        applies = not needed.marker or needed.marker.evaluate({"extra": ""})
        if applies and needed.name.lower() not in pulled:
            pulled.add(needed.name.lower())
            waiting += metadata.requires(needed.name) or []
    assert "numpy" in pulled and not pulled & HEAVY


def test_help_imports_nothing_slow(tmp_path):
    script = (
        "import atexit, sys; from brachia.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules)); main(['--help'])"
    )
    *page, modules = run(sys.executable, "-c", script, cwd=tmp_path).splitlines()
    assert "selftest" in "".join(page)
    assert not set(modules.split()) & {*HEAVY, "construct", "numpy", "pyocd", "unicorn"}
