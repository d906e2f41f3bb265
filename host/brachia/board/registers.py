"""Lends viper's spare register to one local after another.

Viper keeps a function's first two locals in registers and all others on the stack, where a use
costs up to three instructions more. The first is the state. This makes the second a local named
SPARE, and renames to it the busiest values whose lives do not overlap.
"""

import ast
from collections import Counter
from collections.abc import Iterator

from .folding import statements

SPARE = "spare_register"
_TURNS = 4  # that a loop is taken to make

_Loan = tuple[str, list[ast.stmt]]  # a local, and the lines in which the register holds it
_Plan = tuple[int, list[_Loan]]  # the uses that the loans cover, and the loans


def lend_register(stage: ast.FunctionDef) -> None:
    """Rewrite a stage in place. One with a second argument has no register to spare."""
    if len(stage.args.args) != 1:
        return
    _, loans = _plan(stage.body, _integers(stage), set())
    for name, lines in loans:
        for node in ast.walk(ast.Module(lines, [])):
            if isinstance(node, ast.Name) and node.id == name:
                node.id = SPARE
    stage.body[:0] = ast.parse(f"{SPARE} = 0").body


def _integers(stage: ast.FunctionDef) -> set[str]:
    """Locals that viper types as int. A local keeps one type, so the register takes no other."""
    state = stage.args.args[0].arg
    found: set[str] = set()
    shared: set[str] = set()
    for line in statements(stage):
        match line:
            case ast.For(ast.Name(name)) | ast.Assign([ast.Name(name)], ast.BinOp()):
                found.add(name)
            case ast.Assign([ast.Name(name)], ast.Subscript(ast.Name(buffer))) if buffer == state:
                found.add(name)
            case ast.Global(names):
                shared.update(names)
    return found - shared


def _plan(lines: list[ast.stmt], free: set[str], after: set[str]) -> _Plan:
    """The best loans of `free` locals within a block, after which those in `after` may be read."""
    live = [after]
    for line in reversed(lines):
        live.append(_live_before([line], live[-1]))
    live.reverse()

    best: list[_Plan] = [(0, [])]  # for the lines before each index
    began: dict[str, tuple[int, int]] = {}  # of each open value: its first line, and its uses
    for index, line in enumerate(lines):
        uses, loans = _plan_inside(line, free, live[index + 1])
        options = [(best[index][0] + uses, best[index][1] + loans)]
        for name, count in Counter(_uses(line)).items():
            if name in free and name not in live[index]:
                began[name] = index, 0
            if name in began:
                first, count = began[name][0], began[name][1] + count
                began[name] = first, count
                if name not in live[index + 1]:
                    del began[name]
                    uses, loans = best[first]
                    options.append((uses + count, [*loans, (name, lines[first : index + 1])]))
        best.append(max(options, key=lambda plan: plan[0]))
    return best[-1]


def _plan_inside(line: ast.stmt, free: set[str], after: set[str]) -> _Plan:
    if isinstance(line, ast.If):
        taken, otherwise = _plan(line.body, free, after), _plan(line.orelse, free, after)
        return taken[0] + otherwise[0], taken[1] + otherwise[1]
    if isinstance(line, ast.For | ast.While):
        # What outlives a turn is left alone, so a `break` or `continue` can end any loan.
        uses, loans = _plan(line.body, free - _live_before([line], after), set())
        return _turns(line) * uses, loans
    return 0, []


def _live_before(lines: list[ast.stmt], after: set[str]) -> set[str]:
    """The names whose present values may yet be read."""
    live = after
    for line in reversed(lines):
        if isinstance(line, ast.If):
            live = _live_before(line.body, live) | _live_before(line.orelse, live)
            live |= _reads(line.test)
        elif isinstance(line, ast.For) and not line.orelse:
            turn = _live_before(line.body, set()) - {ast.unparse(line.target)}
            live = live | turn | _reads(line.iter)
        elif isinstance(line, ast.While) and not line.orelse:
            live = live | _live_before(line.body, set()) | _reads(line.test)
        elif isinstance(line, ast.Assign):
            live = (live - {t.id for t in line.targets if isinstance(t, ast.Name)}) | _reads(line)
        else:
            live = live | set(_uses(line))
    return live


def _reads(node: ast.AST) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def _uses(node: ast.AST, times: int = 1) -> Iterator[str]:
    """Each name, as often as it is likely to be loaded or stored."""
    if isinstance(node, ast.Name):
        yield from [node.id] * times
    for child in ast.iter_child_nodes(node):
        yield from _uses(child, times * _turns(node))


def _turns(node: ast.AST) -> int:
    """The Inliner's `while True` runs once."""
    if isinstance(node, ast.While) and isinstance(node.body[-1], ast.Break):
        return 1
    return _TURNS if isinstance(node, ast.For | ast.While) else 1
