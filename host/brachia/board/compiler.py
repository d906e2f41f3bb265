"""Compiles linked firmware with mpy-cross."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

from ..errors import BrachiaError, require
from .linker import PACKAGE
from .tuning import tune

_ARCHITECTURE = "armv7emsp"


@cache
def compile_mpy(source: str) -> bytes:
    """The .mpy file of a module, with its viper functions as Cortex-M4 code."""
    mpy_cross = require("mpy_cross", "board")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{PACKAGE}.py")
        path.write_text(tune(source), encoding="utf-8")
        process = mpy_cross.run(
            f"-march={_ARCHITECTURE}", path.name, cwd=folder, stderr=subprocess.PIPE, text=True
        )
        errors = process.communicate()[1]
        if process.returncode:
            raise BrachiaError(f"mpy-cross could not compile the firmware:\n{errors}")
        return path.with_suffix(".mpy").read_bytes()
