import functools
import tomllib

import pytest
import tomlkit

from brachia.design.alignment.analysis import analyse
from brachia.design.alignment.file import SHIPPED, load_mechanism


@pytest.fixture(scope="session")
def example():
    """The analysis of a shipped mechanism, by name."""
    return functools.cache(lambda name: analyse(load_mechanism(name)))


@pytest.fixture
def variant(tmp_path):
    """Save a shipped mechanism after `change` has edited its tables, and give the path."""

    def save(name, change):
        tables = tomllib.loads((SHIPPED / f"{name}.toml").read_text(encoding="utf-8"))
        change(tables)
        path = tmp_path / "mechanism.toml"
        path.write_text(tomlkit.dumps(tables), encoding="utf-8")
        return path

    return save
