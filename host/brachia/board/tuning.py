"""Rewrites linked stages into forms that viper compiles to fewer instructions.

Only the compiler sees them. The other runtimes have no pointers, and run the source as linked.
"""

import ast

from .folding import is_stage
from .pointers import add_pointers
from .registers import SPARE, lend_register

_COMMUTATIVE = ast.Add | ast.Mult | ast.BitAnd | ast.BitOr | ast.BitXor
_CONSTANT, _IN_REGISTER, _LOADED, _COMPUTED = range(4)


def tune(source: str) -> str:
    """The same module, whose stages give the same results bit for bit."""
    module = ast.parse(source)
    for stage in filter(is_stage, module.body):
        add_pointers(stage)
        lend_register(stage)
        _Orderer().visit(stage)
    return ast.unparse(ast.fix_missing_locations(module))


class _Orderer(ast.NodeTransformer):
    """Puts the costlier operand first: viper parks the left one while it works out the right."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if (
            isinstance(node.op, _COMMUTATIVE)
            and _effort(node.right) > _effort(node.left)
            and not any(isinstance(part, ast.Call) for part in ast.walk(node.right))
        ):
            node.left, node.right = node.right, node.left
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        """Written out, `x += ...` can have its operands swapped too."""
        if not isinstance(node.target, ast.Name):
            return self.generic_visit(node)
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return ast.Assign([node.target], self.visit(value))


def _effort(node: ast.expr) -> int:
    match node:
        case ast.Constant() | ast.UnaryOp(ast.USub(), ast.Constant()):
            return _CONSTANT
        case ast.Name(name) if name == SPARE:
            return _IN_REGISTER
        case ast.Name() | ast.Subscript(slice=ast.Constant()):
            return _LOADED
    return _COMPUTED
