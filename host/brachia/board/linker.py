"""Joins the firmware's modules into one, with constants and one-line helpers written in place.

MicroPython folds a constant only inside its own module, and a call from viper costs 250
instructions. So the source uses names and small functions freely, and this pass removes them.
"""

import ast
import copy
import hashlib
import importlib
import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGE = "brachia_firmware"
_HELPERS = f"{PACKAGE}.fixed"
_FOR_TYPES = {f"{PACKAGE}.viper", "collections.abc", "typing"}


@dataclass(frozen=True)
class Linked:
    source: str
    build: int  # 30 bits of the source's hash


@cache
def link(entry: str = "entry") -> Linked:
    """The firmware as one module: `entry` and all that it imports."""
    unstamped = _Linker(0).join(entry)
    build = int.from_bytes(hashlib.sha256(unstamped.encode()).digest()[:4], "big") >> 2
    return Linked(_Linker(build).join(entry), build)


def is_stage(node: ast.AST) -> bool:
    """Whether this is a viper function."""
    return isinstance(node, ast.FunctionDef) and bool(node.decorator_list)


class _Linker:
    def __init__(self, build: int) -> None:
        self.build = build
        self.scopes: dict[str, dict[str, Any]] = {}  # of each module: what its names fold to
        self.imports = {"import micropython"}
        self.body: list[ast.stmt] = []
        self.defined: set[str] = set()

    def join(self, entry: str) -> str:
        self.add(f"{PACKAGE}.{entry}")
        body = ast.unparse(ast.fix_missing_locations(ast.Module(self.body, [])))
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
            node = _Folder(scope, self.build).visit(node)
            defines = node.targets[0].id if isinstance(node, ast.Assign) else node.name  # type: ignore[attr-defined]
            if name == _HELPERS and isinstance(node, ast.FunctionDef):
                scope[defines] = node
            elif isinstance(node, ast.Assign) and (value := _constant(node.value)) is not None:
                scope[defines] = value
            else:
                assert defines not in self.defined, f"the firmware defines {defines} twice"
                self.defined.add(defines)
                self.body.append(node)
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


def _constant(node: ast.expr) -> Any:
    """The value of an expression that has no names left in it, or None."""
    if any(isinstance(part, ast.Name) for part in ast.walk(node)):
        return None
    return eval(ast.unparse(node), {"__builtins__": {}})


def _literal(value: Any) -> ast.expr:
    return ast.parse(repr(value), mode="eval").body


class _Folder(ast.NodeTransformer):
    """Replaces constants and helpers, and drops docstrings and the annotations viper ignores."""

    def __init__(self, scope: dict[str, Any], build: int = 0) -> None:
        self.scope, self.build = scope, build

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if ast.get_docstring(node):
            del node.body[0]
        if not is_stage(node):
            for argument in node.args.args:
                argument.annotation = None
        if not is_stage(node) or isinstance(node.returns, ast.Constant):
            node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        if ast.get_docstring(node):
            del node.body[0]
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        value = self.scope.get(node.id)
        if isinstance(value, ast.expr):
            return copy.deepcopy(value)
        return _literal(value) if isinstance(value, int | str | tuple) else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        module = self.scope.get(node.value.id) if isinstance(node.value, ast.Name) else None
        if not isinstance(module, ModuleType):
            return self.generic_visit(node)
        return _literal(self.build if node.attr == "BUILD" else getattr(module, node.attr))

    def visit_BinOp(self, node: ast.expr) -> ast.AST:
        self.generic_visit(node)
        value = _constant(node)
        return _literal(value) if isinstance(value, int) else node

    visit_Subscript = visit_BinOp

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        """MicroPython 1.28's viper negates a local in its register, and so changes the local."""
        folded = self.visit_BinOp(node)
        if folded is node and isinstance(node.op, ast.USub):
            return ast.BinOp(ast.Constant(0), ast.Sub(), node.operand)
        return folded

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        helper = self.scope.get(node.func.id) if isinstance(node.func, ast.Name) else None
        if not isinstance(helper, ast.FunctionDef):
            return node
        (line,) = helper.body
        assert isinstance(line, ast.Return) and line.value, f"{helper.name} is not one line"
        names = [argument.arg for argument in helper.args.args]
        return _Folder(dict(zip(names, node.args, strict=True))).visit(copy.deepcopy(line.value))
