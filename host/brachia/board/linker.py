"""Joins the firmware's modules into one, with constants and one-line helpers written in place.

MicroPython folds a constant only inside its own module, and a call from viper costs 250
instructions. So the source uses names and small functions freely, and this pass removes them.
"""

import ast
import hashlib
import importlib
import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .folding import Folder, Inliner, Unroller, is_stage, statements

PACKAGE = "brachia_firmware"
_HELPERS = f"{PACKAGE}.fixed"
_FOR_TYPES = {f"{PACKAGE}.viper", "collections.abc", "typing"}


@dataclass(frozen=True)
class Linked:
    source: str
    build: int  # 30 bits of the source's hash


@cache
def link(entry: str = "entry", fused: bool = True) -> Linked:
    """The firmware as one module: `entry` and all that it imports.

    It is flashed `fused`. Unfused, each stage stays a function that can be tested and counted by
    itself, and those that call others are left as plain Python.
    """
    source = _Linker().join(entry, fused)
    build = int.from_bytes(hashlib.sha256(source.encode()).digest()[:4], "big") >> 2
    return Linked(source.replace("at.BUILD", str(build)), build)


class _Linker:
    def __init__(self) -> None:
        self.scopes: dict[str, dict[str, Any]] = {}  # of each module: what its names fold to
        self.imports = {"import micropython"}
        self.body: list[ast.stmt] = []
        self.defined: set[str] = set()

    def join(self, entry: str, fused: bool) -> str:
        self.add(f"{PACKAGE}.{entry}")
        stages = {node.name: node for node in self.body if is_stage(node)}
        inliner = Inliner(stages)
        for stage in stages.values():
            if any(isinstance(part, ast.Expr) for part in statements(stage)):
                if fused:
                    inliner.visit(stage)
                else:
                    stage.decorator_list = []
        kept = [node for node in self.body if getattr(node, "name", "") not in inliner.inlined]
        body = ast.unparse(ast.fix_missing_locations(ast.Module(kept, [])))
        return "\n".join([*sorted(self.imports), body, ""])

    def add(self, name: str) -> dict[str, Any]:
        if name in self.scopes:
            return self.scopes[name]
        scope = self.scopes[name] = {}
        spec = importlib.util.find_spec(name)
        assert spec and spec.origin, name
        for node in ast.parse(Path(spec.origin).read_text(encoding="utf-8")).body[1:]:
            if isinstance(node, ast.ImportFrom | ast.Import):
                self._import(node, spec.parent or "", scope)
                continue
            if isinstance(node, ast.AnnAssign):  # declares a global for mypy
                continue
            node = Folder(scope).visit(node)
            defines = _defined_by(node)
            if name == _HELPERS and isinstance(node, ast.FunctionDef):
                scope[node.name] = node
            elif defines[0].isupper() and isinstance(node, ast.Assign):
                assert isinstance(node.value, ast.Constant), f"{defines[0]} is not constant"
                scope[defines[0]] = node.value.value
            else:
                assert self.defined.isdisjoint(defines), f"the firmware defines {defines} twice"
                self.defined.update(defines)
                self.body.append(Unroller().visit(node) if is_stage(node) else node)
        return scope

    def _import(self, node: ast.ImportFrom | ast.Import, parent: str, scope: dict) -> None:
        if isinstance(node, ast.Import):
            self.imports.add(ast.unparse(node))
            return
        origin = importlib.util.resolve_name("." * node.level + (node.module or ""), parent)
        if origin in _FOR_TYPES:
            return
        if not node.level:
            self.imports.add(ast.unparse(node))
            return
        for alias in node.names:
            if node.module is None:  # a module of constants, used as `at.NAME`
                module = importlib.import_module(f"{origin}.{alias.name}")
                scope[alias.asname or alias.name] = module
            elif alias.name in self.add(origin):
                scope[alias.name] = self.scopes[origin][alias.name]


def _defined_by(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    assert isinstance(node, ast.Assign), "a module may hold only imports and definitions"
    return [part.id for part in ast.walk(node.targets[0]) if isinstance(part, ast.Name)]
