"""Gives a pointer of its own to an index that a stage uses again and again.

Viper takes 7 instructions to load `state[joint + 9]` and 10 to store to it, but 2 and 3 for
`state_at_joint[9]`.
"""

import ast
from collections import defaultdict

from .folding import statements

_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}
_FEWEST_USES = 4  # that repay the making of a pointer


def add_pointers(stage: ast.FunctionDef) -> None:
    """Rewrite a stage in place, for the buffers that are its arguments."""
    kinds = {a.arg: ast.unparse(a.annotation) for a in stage.args.args if a.annotation}
    kinds = {buffer: kind for buffer, kind in kinds.items() if kind in _BYTES}
    indices = {_parts(node)[1] for node in ast.walk(stage)}
    for node in list(statements(stage)):
        for block in getattr(node, "body", []), getattr(node, "orelse", []):
            for place in reversed(range(len(block))):
                match block[place]:
                    case ast.Assign([ast.Name(index)]) | ast.AugAssign(ast.Name(index)):
                        if index in indices:
                            _add_pointer(block, place + 1, index, kinds)
                    case ast.Assign([ast.Subscript(ast.Name(buffer))]) as line if buffer in kinds:
                        line.value = _unmasked(line.value, _BYTES[kinds[buffer]])
        if isinstance(node, ast.For):
            _add_pointer(node.body, 0, ast.unparse(node.target), kinds)


def _add_pointer(block: list[ast.stmt], start: int, index: str, kinds: dict[str, str]) -> None:
    """It serves from `start` up to the first line that could change the index or a buffer."""
    uses = defaultdict(list)
    for line in block[start:]:
        nodes = list(ast.walk(line))
        stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        if stored & {index, *kinds}:
            break
        for node in nodes:
            buffer, used, offset = _parts(node)
            if isinstance(node, ast.Subscript) and buffer in kinds and used == index:
                uses[buffer].append((node, offset))
    for buffer, found in uses.items():
        if len(found) >= _FEWEST_USES:
            pointer, kind = f"{buffer}_at_{index}", kinds[buffer]
            made = f"{pointer} = {kind}({index} * {_BYTES[kind]} + int({buffer}))"
            block[start:start] = ast.parse(made).body
            for node, offset in found:
                node.value, node.slice = ast.Name(pointer, ast.Load()), ast.Constant(offset)


def _parts(node: ast.AST) -> tuple[str, str, int]:
    """Of `buffer[index + offset]`."""
    match node:
        case ast.Subscript(ast.Name(buffer), ast.Name(index)):
            return buffer, index, 0
        case ast.Subscript(
            ast.Name(buffer),
            ast.BinOp(ast.Name(index), ast.Add(), ast.Constant(int(offset)))
            | ast.BinOp(ast.Constant(int(offset)), ast.Add(), ast.Name(index)),
        ):
            return buffer, index, offset
    return "", "", 0


def _unmasked(value: ast.expr, size: int) -> ast.expr:
    """A store through a pointer keeps only the low bytes, where CPython's arrays would raise."""
    match value:
        case ast.BinOp(whole, ast.BitAnd(), ast.Constant(mask)) if mask == 256**size - 1:
            return whole
    return value
