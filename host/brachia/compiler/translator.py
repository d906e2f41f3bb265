"""Translates a program's stages, and every function that they call, into LLVM's language.

A stage keeps its name in the machine code, so that it can be called and counted. Any other
function is LLVM's to write in place. Each takes `%bound`, the array of the globals that it uses.
"""

import ast
from dataclasses import dataclass
from functools import partial
from itertools import count

from . import arithmetic, floating
from .emitter import Buffer, Value, assemble, described, returned_type, shape_of, types_of
from .expressions import Expressions
from .linker import Program
from .unit import Binding, Signature, Unit, signature_of

# With builtins, LLVM would turn loops into calls of memset, which no board gives us.
_QUICK = '"no-builtins"'
ATTRIBUTES = f"optsize {_QUICK}"
_SMALL = 120  # nodes of syntax, up to which a function with no loop is always written in place


@dataclass(frozen=True)
class Translation:
    text: str
    stages: dict[str, Signature]
    bindings: list[Binding]


def translate(program: Program) -> Translation:
    unit = Unit(program)
    stages = {name: _translated(unit, name) for name in program.stages}
    text = "\n".join([*unit.texts, floating.DECLARATIONS, arithmetic.ROUTINES])
    return Translation(text, stages, unit.bindings)


def _translated(unit: Unit, name: str) -> Signature:
    if name not in unit.signatures:
        unit.under_way.append(name)
        function = _Function(unit, name)
        unit.texts.append(function.text())
        unit.signatures[unit.under_way.pop()] = function.signature
    return unit.signatures[name]


class _Function(Expressions):
    def __init__(self, unit: Unit, name: str) -> None:
        super().__init__(unit, name, partial(_translated, unit))
        self.definition = unit.program.definitions[name]
        assert isinstance(self.definition.node, ast.FunctionDef)
        self.node = self.definition.node
        self.signature = signature_of(self.node, self.file)
        self.loops: list[tuple[str, str]] = []  # where `continue` and `break` go

    def text(self) -> str:
        node, (shapes, result) = self.node, (self.signature.parameters, self.signature.result)
        self._check_signature()
        arguments = (f"%a{index}" for index in count())
        for parameter, shape in zip(node.args.args, shapes, strict=True):
            self._assign(ast.Name(parameter.arg), assemble(shape, arguments))
        self._block(node.body)
        self.emit.jump("raised", "raised")
        self.emit.do(f"ret {returned_type(result)} zeroinitializer")
        typed = ["ptr %bound", *(f"{kind} %a{i}" for i, kind in enumerate(types_of(shapes)))]
        linkage, inlining = ("", "noinline") if self.definition.is_stage else ("internal", "")
        parts = list(ast.walk(node))
        looping = any(isinstance(part, ast.For | ast.While) for part in parts)
        if sum(isinstance(part, ast.FloorDiv) for part in parts) >= 3:  # short, but long in code
            inlining = "noinline"
        elif linkage and not looping and len(parts) <= _SMALL:
            inlining = "alwaysinline"
        head = f"{returned_type(result)} @{self.name}({', '.join(typed)})"
        attributes = _QUICK if self.definition.is_quick else ATTRIBUTES
        return self.emit.text(f"define {linkage} dso_local {head} {inlining} {attributes}")

    def _check_signature(self) -> None:
        node, signature = self.node, self.signature
        flat = all(isinstance(shape, str) for shape in signature.parameters)
        if self.definition.is_stage and not (flat and signature.result in ("int", ())):
            raise self.refuse(node, "a stage takes buffers and integers, and returns int or None.")
        if signature.result != () and not _always_returns(node.body):
            raise self.refuse(node, f"{self.name} may end without returning a value.")

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass():
                pass
            case ast.Expr(ast.Call() as call):
                self.call(call, wanted=False)
            case ast.Assign(targets, expression):
                value = self.value(expression)
                for target in targets:
                    self._assign(target, value)
            case ast.AnnAssign(target, _, ast.expr() as expression):
                self._assign(target, self.value(expression))
            case ast.AugAssign():
                self._update(node)
            case ast.Return(expression):
                nothing = ast.copy_location(ast.Tuple([]), node)
                self.emit.give(self.shaped(expression or nothing, self.signature.result))
            case ast.If(test, body, orelse):
                taken, otherwise, end = self.emit.labels(3)
                self.emit.branch(self.truth(test), taken, otherwise)
                self._block(body)
                self.emit.jump(end, otherwise)
                self._block(orelse)
                self.emit.jump(end, end)
            case ast.While(test, body, []):
                top, inside, end = self.emit.labels(3)
                self.emit.jump(top, top)
                self.emit.branch(self.truth(test), inside, end)
                self._turn(body, top, end)
            case ast.For(target, ast.Call(ast.Name("range"), bounds, []), body, []):
                self._count(node, target, bounds, body)
            case ast.Continue() | ast.Break():
                self.emit.jump(self.loops[-1][isinstance(node, ast.Break)])
            case _:
                first_line = ast.unparse(node).partition("\n")[0]
                raise self.refuse(node, f"`{first_line}` cannot be compiled.")

    def _turn(self, body: list[ast.stmt], top: str, end: str) -> None:
        self.loops.append((top, end))
        self._block(body)
        self.loops.pop()
        self.emit.jump(top, end)

    def _count(
        self, node: ast.For, target: ast.expr, bounds: list[ast.expr], body: list[ast.stmt]
    ) -> None:
        given = [self.integer(bound) for bound in bounds]
        start, stop, step = [*["0"][: len(given) == 1], *given, "1"][:3]
        if step.startswith("%") or step == "0":
            raise self.refuse(node, "the step of a range must be a constant other than 0.")
        counter, (top, inside, end) = self.emit.local("int"), self.emit.labels(3)
        self.emit.write(counter, start)
        self.emit.jump(top, top)
        turn = self.emit.read(counter)
        short_of = "slt" if int(step) > 0 else "sgt"
        self.emit.branch(self.emit.let(f"icmp {short_of} i32 {turn}, {stop}"), inside, end)
        self.emit.write(counter, self.emit.let(f"add i32 {turn}, {step}"))
        self._assign(target, turn)
        self._turn(body, top, end)

    def _assign(self, target: ast.expr, value: Value) -> None:
        shape = shape_of(value)
        match target:
            case ast.Name("_"):
                pass
            case ast.Name(name):
                local = self.locals[name] = self.locals.get(name) or self.emit.local(shape)
                if local.shape != shape:
                    shapes = f"{described(local.shape)}, and cannot become {described(shape)}"
                    raise self.refuse(target, f"{name} is {shapes}.")
                self.emit.write(local, value)
            case ast.Tuple(parts) if isinstance(value, tuple) and len(value) == len(parts):
                for part, one in zip(parts, value, strict=True):
                    self._assign(part, one)
            case ast.Subscript() if isinstance(value, str):
                self._store(*self._place(target), value)
            case _:
                raise self.refuse(
                    target, f"`{ast.unparse(target)}` cannot take {described(shape)}."
                )

    def _update(self, node: ast.AugAssign) -> None:
        if isinstance(node.target, ast.Subscript):
            place = self._place(node.target)
            before = self.fetch(*place)
            self._store(*place, self.operate(node, node.op, before, self.integer(node.value)))
        else:
            before = self.integer(node.target)
            self._assign(node.target, self.operate(node, node.op, before, self.integer(node.value)))

    def _place(self, target: ast.Subscript) -> tuple[str, str]:
        if not isinstance(buffer := self.value(target.value), Buffer):
            raise self.refuse(target, f"`{ast.unparse(target.value)}` is not a buffer.")
        return self.element(buffer, target.slice)

    def _store(self, kind: str, address: str, value: str) -> None:
        narrow = value if kind == "i32" else self.emit.let(f"trunc i32 {value} to {kind}")
        self.emit.do(f"store {kind} {narrow}, ptr {address}")


def _always_returns(body: list[ast.stmt]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, ast.If):
        return _always_returns(last.body) and _always_returns(last.orelse)
    return isinstance(last, ast.Return)
