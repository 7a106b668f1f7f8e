"""Python's operators and numeric functions as C. `site` is the code of `m, SITE` (runtime.h)."""

import ast
import math
from collections.abc import Sequence
from functools import reduce

from cosim.codegen.values import (
    BOOL,
    FLOAT,
    INT,
    MIXED,
    UNKNOWN,
    WHOLE,
    Scalar,
    Untranslatable,
    Value,
    join_all,
    literal,
    real,
    scalar,
)

ONLY_NUMBERS_COMPARE = (
    "this comparison cannot be translated. Compare numbers with == != < <= > >=, or as in "
    "`mode in (1, 2)`, and replace None by a number in setup"
)

_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}
_DIVISIONS: dict[type, str] = {ast.FloorDiv: "quotient", ast.Mod: "modulo"}
_COMPARISONS: dict[type, str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}

# Python takes these from the C library. It has its own hypot, gamma and fsum.
_LIBRARY = (
    *("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)

# By function and number of arguments: the type of the result and its code, on doubles.
_FORMULAS: dict[tuple[object, int], tuple[Scalar, str]] = {
    **{(getattr(math, name), 1): (FLOAT, f"apply({{site}}, {name}, {{0}})") for name in _LIBRARY},
    (math.log, 2): (FLOAT, "divide({site}, apply({site}, log, {0}), apply({site}, log, {1}))"),
    (math.pow, 2): (FLOAT, "power({site}, {0}, {1})"),
    (math.atan2, 2): (FLOAT, "atan2(opaque({0}), opaque({1}))"),
    (math.copysign, 2): (FLOAT, "copysign({0}, {1})"),
    (math.fabs, 1): (FLOAT, "fabs({0})"),
    (math.radians, 1): (FLOAT, f"({{0}} * {math.radians(1.0)!r})"),
    (math.degrees, 1): (FLOAT, f"({{0}} * {math.degrees(1.0)!r})"),
    (math.isnan, 1): (BOOL, "(isnan({0}) != 0)"),
    (math.isinf, 1): (BOOL, "(isinf({0}) != 0)"),
    (math.isfinite, 1): (BOOL, "(isfinite({0}) != 0)"),
    (math.floor, 1): (INT, "to_whole({site}, floor({0}))"),
    (math.ceil, 1): (INT, "to_whole({site}, ceil({0}))"),
    (math.trunc, 1): (INT, "to_whole({site}, {0})"),
    (round, 1): (INT, "to_whole({site}, rint({0}))"),
    (int, 1): (INT, "to_whole({site}, {0})"),
    (float, 1): (FLOAT, "{0}"),
    (bool, 1): (BOOL, "({0} != 0.0)"),
}


def _result(*operands: Value) -> Scalar:
    kinds = {scalar(operand.type) for operand in operands}
    return next((kind for kind in (FLOAT, UNKNOWN, MIXED) if kind in kinds), INT)


def binary(operator: ast.operator, left: Value, right: Value, site: str) -> Value:
    kind = _result(left, right)
    which = type(operator)
    a = real(left)
    b = real(right)
    if which is ast.Div:
        return Value(f"({a} / {b})" if right.constant else f"divide({site}, {a}, {b})", FLOAT)
    if which is ast.Pow:
        if kind is INT and right.constant is not None and right.constant >= 0:
            return Value(f"to_whole({site}, power({site}, {a}, {b}))", INT)
        return Value(f"power({site}, {a}, {b})", FLOAT if kind is FLOAT else MIXED)
    if which in _DIVISIONS:
        if kind in WHOLE:
            return Value(f"whole_{_DIVISIONS[which]}({site}, {left.code}, {right.code})", kind)
        return Value(f"real_{_DIVISIONS[which]}({site}, {a}, {b})", kind)
    if which not in _SIGNS:
        raise Untranslatable("this operator cannot be translated. Use + - * / // % or **")
    if kind not in WHOLE:
        return Value(f"({a} {_SIGNS[which]} {b})", kind)
    if which is ast.Mult:
        return Value(f"to_whole({site}, {a} * {b})", kind)
    return Value(f"bounded({site}, (Whole){left.code} {_SIGNS[which]} {right.code})", kind)


def unary(operator: ast.unaryop, operand: Value) -> Value:
    if isinstance(operator, ast.Invert):
        raise Untranslatable("~ cannot be translated. Use `not`, or arithmetic")
    if isinstance(operator, ast.UAdd):
        return Value(operand.code, _result(operand))
    if operand.constant is not None:
        return literal(-operand.constant)
    return Value(f"(-{operand.code})", _result(operand))


def compare(operator: ast.cmpop, left: Value, right: Value) -> str:
    if type(operator) not in _COMPARISONS:
        raise Untranslatable(ONLY_NUMBERS_COMPARE)
    if _result(left, right) is INT:
        return f"({left.code} {_COMPARISONS[type(operator)]} {right.code})"
    return f"({real(left)} {_COMPARISONS[type(operator)]} {real(right)})"


def whole(value: Value, site: str) -> str:
    """The code of an index or of an argument of `range`."""
    if scalar(value.type) is FLOAT:
        raise Untranslatable("a whole number is needed here, not a float. Put int() around it")
    return value.code if value.type in WHOLE else f"exactly_whole({site}, {value.code})"


def numeric_call(function: object, arguments: Sequence[Value], site: str) -> Value | None:
    """A call of a built-in function on numbers, or None if there is no such translation."""
    if (function is min or function is max) and len(arguments) > 1:
        kind = scalar(join_all(scalar(argument.type) for argument in arguments))
        name = ("whole_" if kind in WHOLE else "real_") + ("min" if function is min else "max")
        codes = [argument.code if kind in WHOLE else real(argument) for argument in arguments]
        return Value(reduce(lambda a, b: f"{name}({a}, {b})", codes), kind)
    if function is abs and len(arguments) == 1:
        kind = _result(*arguments)
        return Value(f"{'whole_abs' if kind in WHOLE else 'fabs'}({arguments[0].code})", kind)
    for (candidate, count), (kind, formula) in _FORMULAS.items():
        if candidate is function and count == len(arguments):
            return Value(formula.format(*map(real, arguments), site=site), kind)
    return None
