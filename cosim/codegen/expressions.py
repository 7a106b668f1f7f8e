"""Python expressions as C expressions."""

import ast
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from functools import cached_property
from types import FunctionType, MethodType

from cosim.codegen import arithmetic
from cosim.codegen.scope import Scope, after, list_code, list_type, truth
from cosim.codegen.unit import Routine, Unit
from cosim.codegen.values import (
    BOOL,
    INT,
    NONE,
    Known,
    ListType,
    TupleType,
    Type,
    Untranslatable,
    Value,
    convert,
    from_cell,
    join,
    known,
    literal,
    noun,
    scalar,
)
from cosim.errors import suggest
from cosim.kernel.component import Signal

Translate = Callable[[Unit, FunctionType, dict[str, Type]], Routine]


def quote(node: ast.AST) -> str:
    text = ast.unparse(node).splitlines()[0]
    return f"`{text}`" if len(text) <= 50 else f"`{text[:47]}...`"


class Expressions:
    def __init__(self, scope: Scope, translate: Translate) -> None:
        self.scope = scope
        self._translate = translate

    def value(self, node: ast.expr) -> Value:
        scope = self.scope
        scope.line = node.lineno
        match node:
            case ast.Constant(int() | float() as number):
                return literal(number)
            case ast.Name(name):
                return scope.load(name)
            case ast.Attribute(owner, name):
                return self._attribute(self.value(owner), name)
            case ast.Subscript(sequence, index):
                return scope.in_order([self.value(sequence), self.value(index)], self.subscript)
            case ast.BinOp(left, operator, right):
                return self.binary(operator, self.value(left), self.value(right))
            case ast.UnaryOp(ast.Not(), operand):
                test = self.condition(operand)
                return replace(test, code=f"(!{test.code})")
            case ast.UnaryOp(sign, operand):
                return scope.in_order([self.value(operand)], lambda x: arithmetic.unary(sign, x))
            case ast.BoolOp():
                return self._either(node)
            case ast.Compare():
                return self._comparison(node)
            case ast.IfExp(question, yes, no):
                return _choose(self.condition(question), self.value(yes), self.value(no))
            case ast.Tuple(items) if items:
                return scope.in_order([self.value(item) for item in items], scope.pack)
            case ast.Call():
                return self._call(node)
        raise Untranslatable(
            f"{quote(node)} cannot be translated: a step works on numbers and on lists that "
            "exist already. Prepare it in setup, or write a `for` loop"
        )

    def condition(self, node: ast.expr) -> Value:
        """An expression of which only the truth counts."""
        if isinstance(node, ast.BoolOp):
            parts = [self.condition(part) for part in node.values]
            sign = " && " if isinstance(node.op, ast.And) else " || "
            code = sign.join(part.code for part in parts)
            return Value(f"({code})", BOOL, any(part.writes for part in parts))
        value = self.value(node)
        return Value(truth(value), BOOL, value.writes)

    def binary(self, operator: ast.operator, left: Value, right: Value) -> Value:
        site = self.scope.site
        return self.scope.in_order(
            [left, right], lambda a, b: arithmetic.binary(operator, a, b, site)
        )

    def place(self, sequence: Value, index: Value) -> str:
        site = self.scope.site
        return f"locate({site}, {list_code(sequence)}, {arithmetic.whole(index, site)})"

    def subscript(self, sequence: Value, index: Value) -> Value:
        if not isinstance(sequence.type, TupleType):
            return self.scope.item(sequence, self.place(sequence, index))
        kinds = sequence.type.items
        if not isinstance(index.constant, int) or not -len(kinds) <= index.constant < len(kinds):
            raise Untranslatable("a tuple takes only a fixed index within its size. Unpack it")
        position = index.constant % len(kinds)
        return from_cell(f"{sequence.code}.item[{position}]", kinds[position])

    def _attribute(self, owner: Value, name: str) -> Value:
        if not isinstance(owner.type, Known):
            raise Untranslatable(
                f".{name} of {noun(owner.type)} cannot be translated. Lists keep their size: "
                "make them in setup, and assign their items"
            )
        target = owner.type.target
        path = f"{owner.type.path}.{name}"
        classes = type(target).__mro__
        if isinstance(target, super):
            owner = known(self.scope.unit.model, "self")
            classes = type(self.scope.unit.model).__mro__
            classes = classes[classes.index(target.__thisclass__) + 1 :]  # type: ignore[attr-defined]
        member = next((vars(each)[name] for each in classes if name in vars(each)), None)
        if isinstance(member, property) and isinstance(member.fget, FunctionType):
            return self._call_function(member.fget, [owner], {})
        if isinstance(member, cached_property) and name not in vars(target):
            raise Untranslatable(f"{path} is computed on first use. Read it once in setup")
        if not hasattr(target, name):
            names = (name for name in dir(target) if not name.startswith("__"))
            raise Untranslatable(f"{path} does not exist after setup. {suggest(name, names)}")
        found = getattr(target, name)
        if found is self.scope.unit.model:
            return known(found, "self")
        path = self.scope.unit.path_of(found, path)
        if not path.startswith(self.scope.unit.roots):
            return self.scope.outer(found, path)
        if isinstance(found, int | float | list | tuple) and not _holds_objects(found):
            return self.scope.unit.read(path, found)
        return known(found, path)

    def _either(self, node: ast.BoolOp) -> Value:
        """`and` and `or` give one of their operands."""
        *others, result = [self.value(part) for part in node.values]
        for other in reversed(others):
            steps: list[str] = []
            held = self.scope.hold(other, steps)
            test = Value(after(steps, Value(truth(held), BOOL)).code, BOOL, other.writes)
            yes, no = (result, held) if isinstance(node.op, ast.And) else (held, result)
            result = _choose(test, yes, no)
        return result

    def _comparison(self, node: ast.Compare) -> Value:
        match node:
            case ast.Compare(left, [ast.In() | ast.NotIn() as sign], [ast.Tuple(options)]):
                found = self._membership(self.value(left), [self.value(o) for o in options])
                return (
                    found if isinstance(sign, ast.In) else replace(found, code=f"(!{found.code})")
                )
            case ast.Compare(_, [ast.Is() | ast.IsNot() | ast.In() | ast.NotIn(), *_]):
                raise Untranslatable(arithmetic.ONLY_NUMBERS_COMPARE)
        operands = [self.value(part) for part in (node.left, *node.comparators)]
        writes = any(operand.writes for operand in operands)
        steps: list[str] = []
        previous = self.scope.hold(operands[0], steps) if writes else operands[0]
        links = []
        for count, (operator, operand) in enumerate(zip(node.ops, operands[1:], strict=True), 1):
            if writes or count < len(node.ops):
                operand = self.scope.hold(operand, steps)
            links.append(after(steps, Value(arithmetic.compare(operator, previous, operand), BOOL)))
            previous, steps = operand, []
        code = " && ".join(link.code for link in links)
        return Value(code if len(links) == 1 else f"({code})", BOOL, writes)

    def _membership(self, wanted: Value, options: list[Value]) -> Value:
        steps: list[str] = []
        held, *others = [self.scope.hold(value, steps) for value in (wanted, *options)]
        tests = " || ".join(arithmetic.compare(ast.Eq(), held, other) for other in others)
        writes = any(value.writes for value in (wanted, *options))
        return replace(after(steps, Value(f"({tests or 0})", BOOL)), writes=writes)

    def callee(self, node: ast.expr) -> object:
        kind = self.value(node).type
        return kind.target if isinstance(kind, Known) else None

    def _call(self, node: ast.Call) -> Value:
        function = self.callee(node.func)
        if function is super and not node.args:
            return self._super()
        arguments = [self.value(argument) for argument in node.args]
        keywords = {keyword.arg or "**": self.value(keyword.value) for keyword in node.keywords}
        self.scope.line = node.lineno
        if isinstance(function, MethodType):
            owner = function.__self__
            path = "self" if owner is self.scope.unit.model else self._owner_path(node.func)
            function = function.__func__
            arguments = [known(owner, path), *arguments]
        if isinstance(function, FunctionType):
            return self._call_function(function, arguments, keywords)

        def build(*operands: Value) -> Value:
            result = None if keywords else self._built_in(function, operands)
            if result is None:
                raise Untranslatable(
                    f"{quote(node)} cannot be translated. A step may call your own functions, "
                    "min, max, abs, len, int, float, round and most of `math`. Move the rest "
                    "to setup, or write a `for` loop"
                )
            return result

        return self.scope.in_order(arguments, build)

    def _owner_path(self, method: ast.expr) -> str:
        kind = self.value(method).type
        return kind.path.rpartition(".")[0] if isinstance(kind, Known) else ""

    def _super(self) -> Value:
        model = self.scope.unit.model
        owner = self.callee(ast.Name("__class__", lineno=0))
        first = next(iter(self.scope.routine.parameters.values()), None)
        if not isinstance(owner, type) or first != known(model, "self").type:
            raise Untranslatable("super() works only in methods of the model. Name the class")
        return known(super(owner, model), "super()")

    def _built_in(self, function: object, arguments: tuple[Value, ...]) -> Value | None:
        scope = self.scope
        if function is len and len(arguments) == 1:
            return Value(f"(Whole){list_code(arguments[0])}.length", INT)
        if (function is min or function is max) and len(arguments) == 1:
            kind = scalar(scope.unit.item_type(list_type(arguments[0])))
            better = "real_min" if function is min else "real_max"
            return from_cell(f"extreme({scope.site}, {better}, {list_code(arguments[0])})", kind)
        if any(isinstance(argument.type, ListType) for argument in arguments):
            return None
        return arithmetic.numeric_call(function, arguments, scope.site)

    def _call_function(
        self, function: FunctionType, arguments: list[Value], keywords: dict[str, Value]
    ) -> Value:
        def build(*operands: Value) -> Value:
            named = dict(zip(keywords, operands[len(arguments) :], strict=True))
            given = self._bind(function, operands[: len(arguments)], named)
            types = {name: value.type for name, value in given.items()}
            routine = self._translate(self.scope.unit, function, types)
            self.scope.routine.writes |= routine.writes
            codes = [value.code for value in given.values() if not isinstance(value.type, Known)]
            return Value(
                f"{routine.name}({', '.join(['m', *codes])})", routine.result, routine.writes
            )

        return self.scope.in_order([*arguments, *keywords.values()], build)

    def _bind(
        self, function: FunctionType, arguments: tuple[Value, ...], keywords: dict[str, Value]
    ) -> dict[str, Value]:
        name = function.__qualname__
        if function.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            raise Untranslatable(
                f"{name} takes * or ** arguments, or has a decorator, and cannot be translated. "
                "Call a plain function with named parameters"
            )
        try:
            bound = inspect.signature(function, follow_wrapped=False).bind(*arguments, **keywords)
        except TypeError as error:
            raise Untranslatable(f"the call does not fit {name}: {error}") from None
        bound.apply_defaults()
        given = {
            key: value if isinstance(value, Value) else self.scope.outer(value, f"{name}.{key}")
            for key, value in bound.arguments.items()
        }
        if any(value.type is NONE for value in given.values()):
            raise Untranslatable(f"{name} is given None. Pass a number or a list")
        return given


def _holds_objects(found: object) -> bool:
    """Whether it is a list of objects that have attributes, such as devices."""
    if not isinstance(found, list | tuple) or not found:
        return False
    return all(
        isinstance(item, Signal) or hasattr(item, "__dict__") or is_dataclass(item)
        for item in found
    ) and not isinstance(found[0], int | float)


def _choose(test: Value, yes: Value, no: Value) -> Value:
    kind = join(yes.type, no.type)
    code = f"({test.code} ? {convert(yes, kind)} : {convert(no, kind)})"
    return Value(code, kind, test.writes or yes.writes or no.writes)
