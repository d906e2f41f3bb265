"""The linker's rewrites. Each replaces a name, a loop or a call with what it stands for."""

import ast
from collections.abc import Iterator
from types import ModuleType
from typing import Any, TypeGuard

_LONGEST_UNROLLED = 64  # turns of a loop


def is_stage(node: ast.AST) -> TypeGuard[ast.FunctionDef]:
    """Whether this is a viper function."""
    return isinstance(node, ast.FunctionDef) and bool(node.decorator_list)


def _constant(node: ast.expr) -> Any:
    """The value of a constant, or of one operation on constants; else None."""
    if isinstance(node, ast.Constant):
        return node.value
    operands = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    if not operands or not all(isinstance(part, ast.Constant) for part in operands):
        return None
    tree = ast.fix_missing_locations(ast.Expression(_copy(node)))
    return eval(compile(tree, "<constant>", "eval"), {"__builtins__": {}})


def _literal(value: Any) -> ast.Constant:
    return ast.Constant(value)  # which takes tuples too, whatever its annotation says


def statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like ast.walk, but without the expressions, which are most of a tree."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from statements(child)


def _copy(node: Any) -> Any:
    """Of a tree or a list of them; many times faster than copy.deepcopy."""
    if isinstance(node, list):
        return [_copy(item) for item in node]
    if not isinstance(node, ast.AST) or isinstance(node, ast.Constant) or not node._fields:
        return node  # no rewrite changes these
    return type(node)(*[_copy(getattr(node, name, None)) for name in node._fields])


class _StatementRewriter(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> Any:
        return node if isinstance(node, ast.expr) else super().visit(node)


class Folder(ast.NodeTransformer):
    """Writes in constants and one-line helpers, and drops what MicroPython would ignore.

    `scope` maps a name to a value, a module of constants, a helper, or an expression.
    """

    def __init__(self, scope: dict[str, Any]) -> None:
        self.scope = scope

    def visit_ClassDef(self, node: ast.ClassDef | ast.FunctionDef) -> ast.AST:
        if ast.get_docstring(node):
            del node.body[0]
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if not is_stage(node):
            for argument in node.args.args:
                argument.annotation = None
        if not is_stage(node) or isinstance(node.returns, ast.Constant):
            node.returns = None
        return self.visit_ClassDef(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        value = self.scope.get(node.id)
        if isinstance(value, ast.expr):
            return _copy(value)
        return _literal(value) if isinstance(value, int | str | tuple) else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        module = self.scope.get(node.value.id) if isinstance(node.value, ast.Name) else None
        if isinstance(module, ModuleType) and node.attr != "BUILD":
            return _literal(getattr(module, node.attr))
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.expr) -> ast.AST:
        self.generic_visit(node)
        if (
            isinstance(node, ast.BinOp)
            and isinstance(node.op, ast.Add)
            and _constant(node.right) == 0
        ):
            return node.left
        value = _constant(node)
        return _literal(value) if isinstance(value, int | tuple) else node

    visit_Subscript = visit_Compare = visit_Tuple = visit_BinOp

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        """MicroPython 1.28's viper negates or inverts a local in its register, changing it."""
        folded = self.visit_BinOp(node)
        if folded is node and isinstance(node.op, ast.USub):
            return ast.BinOp(ast.Constant(0), ast.Sub(), node.operand)
        if folded is node and isinstance(node.op, ast.Invert):
            return ast.BinOp(node.operand, ast.BitXor(), ast.Constant(-1))
        return folded

    def visit_If(self, node: ast.If | ast.IfExp) -> Any:
        self.generic_visit(node)
        taken = _constant(node.test)
        return node if taken is None else node.body if taken else node.orelse

    visit_IfExp = visit_If

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        helper = self.scope.get(node.func.id) if isinstance(node.func, ast.Name) else None
        if not isinstance(helper, ast.FunctionDef):
            return node
        (line,) = helper.body
        assert isinstance(line, ast.Return) and line.value, f"{helper.name} is not one line"
        names = [argument.arg for argument in helper.args.args]
        return Folder(dict(zip(names, node.args, strict=True))).visit(_copy(line.value))


class Unroller(_StatementRewriter):
    """Rewrites a stage's statements into the forms that viper compiles best."""

    def visit_For(self, node: ast.For) -> Any:
        """A load from a constant address takes 1 instruction, and from any other 7."""
        assert isinstance(node.iter, ast.Call) and isinstance(node.target, ast.Name)
        if ast.unparse(node.iter.func) == "looped":
            node.iter.func = ast.Name("range", ast.Load())
            return self.generic_visit(node)
        bounds = [_constant(argument) for argument in node.iter.args]
        jumps = any(isinstance(part, ast.Break | ast.Continue) for part in statements(node))
        if jumps or None in bounds or len(range(*bounds)) > _LONGEST_UNROLLED:
            return self.generic_visit(node)
        turns = (
            Folder({node.target.id: turn}).visit(ast.Module(_copy(node.body), []))
            for turn in range(*bounds)
        )
        return [line for turn in turns for line in self.visit(turn).body]

    def visit_Assign(self, node: ast.Assign) -> Any:
        """A choice is cheaper as a statement, which can leave `x` alone in `x = clamp(x, ...)`."""
        (target, *others), value = node.targets, node.value
        if others or not isinstance(target, ast.Name):
            return node
        if isinstance(value, ast.IfExp):
            taken, otherwise = (
                self.visit(ast.Assign([_copy(target)], part)) for part in (value.body, value.orelse)
            )
            return ast.If(value.test, [taken or ast.Pass()], [otherwise] if otherwise else [])
        return None if isinstance(value, ast.Name) and value.id == target.id else node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        """Viper forgets that an address is constant in `state[n] += x`."""
        target = node.target
        if not isinstance(target, ast.Subscript) or _constant(target.slice) is None:
            return node
        loaded = ast.Subscript(target.value, target.slice, ast.Load())
        return ast.Assign([target], ast.BinOp(loaded, node.op, node.value))


class Inliner(_StatementRewriter):
    """Writes a stage's body in the place of a call to it, which would cost 265 instructions."""

    def __init__(self, stages: dict[str, ast.FunctionDef]) -> None:
        self.stages = stages
        self.inlined: set[str] = set()

    def visit_Expr(self, node: ast.Expr) -> Any:
        call = node.value
        assert isinstance(call, ast.Call) and isinstance(call.func, ast.Name)
        if call.func.id not in self.stages:
            return node
        stage = _copy(self.stages[call.func.id])
        self.inlined.add(stage.name)
        names = [part for part in ast.walk(stage) if isinstance(part, ast.Name)]
        renamed = {n.id: f"{stage.name}_{n.id}" for n in names if isinstance(n.ctx, ast.Store)}
        renamed |= {a.arg: ast.unparse(v) for a, v in zip(stage.args.args, call.args, strict=True)}
        for name in names:
            name.id = renamed.get(name.id, name.id)
        if not any(isinstance(part, ast.Return) for part in statements(stage)):
            return stage.body
        return ast.While(ast.Constant(True), [*_Leaver().visit(stage).body, ast.Break()], [])


class _Leaver(_StatementRewriter):
    def visit_Return(self, node: ast.Return) -> ast.AST:
        return ast.Break()

    def visit_For(self, node: ast.For | ast.While) -> ast.AST:
        returns = any(isinstance(part, ast.Return) for part in statements(node))
        assert not returns, "a stage that another calls may not return from inside a loop"
        return node

    visit_While = visit_For
