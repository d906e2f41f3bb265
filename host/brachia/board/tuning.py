"""Rewrites linked stages into forms that viper compiles to fewer instructions.

Only the compiler sees them. They rely on 32-bit integers and on pointers, and would slow CPython.
"""

import ast

from .folding import is_stage
from .pointers import add_pointers

_COMMUTATIVE = ast.Add | ast.Mult | ast.BitAnd | ast.BitOr | ast.BitXor
_CONSTANT, _LOADED, _COMPUTED = range(3)


def tune(source: str) -> str:
    """The same module, whose stages give the same results bit for bit."""
    module = ast.parse(source)
    for stage in filter(is_stage, module.body):
        add_pointers(_Tuner().visit(stage))
    return ast.unparse(ast.fix_missing_locations(module))


class _Tuner(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """Viper parks the left operand on the stack while it works out the right one."""
        self.generic_visit(node)
        if isinstance(node.op, _COMMUTATIVE) and _effort(node.right) > _effort(node.left):
            if not any(isinstance(part, ast.Call) for part in ast.walk(node.right)):
                node.left, node.right = node.right, node.left
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        """Written out, `x += ...` can have its operands swapped too."""
        if not isinstance(node.target, ast.Name):
            return self.generic_visit(node)
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return ast.Assign([node.target], self.visit(value))

    def visit_If(self, node: ast.If | ast.IfExp | ast.While) -> ast.AST:
        node.test = _condition(node.test)
        return self.generic_visit(node)

    visit_IfExp = visit_While = visit_If


def _effort(node: ast.expr) -> int:
    match node:
        case ast.Constant() | ast.UnaryOp(ast.USub(), ast.Constant()):
            return _CONSTANT
        case ast.Name() | ast.Subscript(slice=ast.Constant()):
            return _LOADED
    return _COMPUTED


def _condition(test: ast.expr) -> ast.expr:
    """Viper turns a comparison into 0 or 1 and then tests that. An integer it tests directly."""
    match test:
        case ast.BoolOp(op, parts):
            return ast.BoolOp(op, [_condition(part) for part in parts])
        case ast.Compare(left, [ast.NotEq() | ast.Eq() as op], [right]):
            differs = ast.BinOp(left, ast.BitXor(), right)
            return differs if isinstance(op, ast.NotEq) else ast.UnaryOp(ast.Not(), differs)
        case ast.Compare(left, [ast.Lt() | ast.GtE() as op], [ast.Constant(0)]):
            sign = ast.BinOp(left, ast.RShift(), ast.Constant(31))
            return sign if isinstance(op, ast.Lt) else ast.UnaryOp(ast.Not(), sign)
    return test
