"""Python functions as C functions."""

import ast
from types import FunctionType

from cosim.codegen.expressions import Expressions, quote
from cosim.codegen.iteration import Item, Iteration
from cosim.codegen.scope import Scope, list_type
from cosim.codegen.source import definition
from cosim.codegen.unit import Routine, Unit
from cosim.codegen.values import (
    INT,
    NONE,
    UNKNOWN,
    Known,
    TupleType,
    Type,
    Untranslatable,
    Value,
    c_type,
    convert,
    join,
    literal,
    real,
)


def translate_function(unit: Unit, function: FunctionType, parameters: dict[str, Type]) -> Routine:
    """The routine for these argument types. Its C comes to stand in `unit.finished`."""
    key = (function, tuple(parameters.values()))
    if function in unit.active:
        raise Untranslatable(f"{function.__qualname__} calls itself. Write a loop instead")
    if key not in unit.routines:
        name = unit.routine_names.of(function.__name__, key)
        unit.routines[key] = Routine(function, name, parameters, dict(parameters))
    routine = unit.routines[key]
    if routine in unit.finished:
        return routine
    node = definition(function)
    unit.active.append(function)
    while True:
        scope = Scope(unit, routine)
        try:
            routine.text = _Body(scope).function(node)
        except Untranslatable as error:
            raise error.at(f"{function.__code__.co_filename}:{scope.line}") from None
        if not scope.widened:
            break
    unit.active.pop()
    unit.finished.append(routine)
    return routine


def _is_number(owner: object, name: str) -> bool:
    is_property = isinstance(getattr(type(owner), name, None), property)
    return not is_property and isinstance(getattr(owner, name, None), int | float)


class _Body:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.expressions = Expressions(scope, translate_function)
        self.lines: list[str] = []
        self.depth = 0
        self.has_returned = False

    def function(self, node: ast.FunctionDef) -> str:
        scope = self.scope
        routine = self.scope.routine
        if self._block(node.body):
            if routine.result in (UNKNOWN, NONE):
                self._return(None, indent="    ")
            else:
                self._emit(f"    fail({scope.site}, NO_RESULT);")
        passed = {n: kind for n, kind in routine.parameters.items() if not isinstance(kind, Known)}
        head = [
            "Machine *m",
            *(f"{c_type(k)} given_{scope.names.of(n)}" for n, k in passed.items()),
        ]
        declarations = []
        for name, kind in routine.variables.items():
            variable = scope.names.of(name)
            start = (
                convert(Value(f"given_{variable}", passed[name]), kind) if name in passed else ""
            )
            declarations.append(f"{c_type(kind)} {variable} = {start or '{0}'};")
        declarations += [f"int has_{scope.names.of(n)} = 0;" for n in sorted(routine.doubtful)]
        declarations += [f"{kind} t{number};" for number, kind in enumerate(scope.temporaries, 1)]
        signature = f"static {c_type(routine.result)} {routine.name}({', '.join(head)}) {{"
        return "\n".join([signature, *(f"    {line}" for line in declarations), *self.lines, "}"])

    def _emit(self, line: str) -> None:
        self.lines.append("    " * self.depth + line)

    def _flush(self, steps: list[str]) -> None:
        for step in steps:
            self._emit(f"{step};")
        steps.clear()

    def _hold(self, value: Value) -> Value:
        steps: list[str] = []
        held = self.scope.hold(value, steps)
        self._flush(steps)
        return held

    def _block(self, statements: list[ast.stmt]) -> bool:
        """Whether the end of the block can be reached."""
        self.depth += 1
        goes_on = all(self._statement(statement) for statement in statements)
        self.depth -= 1
        return goes_on

    def _statement(self, node: ast.stmt) -> bool:
        value = self.expressions.value
        self.scope.line = node.lineno
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                pass
            case ast.Expr(call):
                self._emit(f"{value(call).code};")
            case ast.Assign([ast.Tuple() as target], ast.Tuple(parts)):
                self._assign(target, tuple(self._hold(value(part)) for part in parts))
            case ast.Assign([target], source) | ast.AnnAssign(target, _, ast.expr() as source):
                self._assign(target, value(source))
            case ast.Assign(targets, source):
                held = self._hold(value(source))
                for each in targets:
                    self._assign(each, held)
            case ast.AugAssign():
                self._update(node)
            case ast.If():
                return self._branch(node)
            case ast.For(iter=ast.Name() | ast.Attribute() as source, orelse=[]) if (
                objects := self.scope.unit.objects_in(value(source))
            ) is not None:
                self._unroll(node, objects)
            case ast.While(orelse=[]) | ast.For(orelse=[]):
                self._loop(node)
            case ast.Break() | ast.Continue():
                self._emit("break;" if isinstance(node, ast.Break) else "continue;")
                return False
            case ast.Raise():
                self._emit(f"fail({self.scope.site}, RAISED);")
                return False
            case ast.Assert(test):
                if __debug__:
                    holds = self.expressions.condition(test).code
                    self._emit(f"if (!{holds}) fail({self.scope.site}, RAISED);")
            case ast.Return(result):
                self._return(None if result is None else value(result))
                return False
            case _:
                raise Untranslatable(
                    f"{quote(node)} cannot be translated. A step consists of assignments, calls, "
                    "if, return, raise, assert, and for and while without else. Move the rest to "
                    "setup"
                )
        return True

    def _return(self, value: Value | None, indent: str = "") -> None:
        routine = self.scope.routine
        value = value or Value("0", NONE)
        kind = join(routine.result, value.type)
        self.scope.widened |= self.has_returned and kind != routine.result
        routine.result = kind
        self.has_returned = True
        self._emit(f"{indent}return {convert(value, kind)};")

    def _assign(self, target: ast.expr, value: Item) -> None:
        scope = self.scope
        scope.line = target.lineno
        if isinstance(target, ast.Tuple | ast.List):
            for part, item in zip(target.elts, self._unpack(value, len(target.elts)), strict=True):
                self._assign(part, item)
            return
        if isinstance(value, tuple):
            raise Untranslatable(f"{quote(target)} gets several values. Give each its own name")
        match target:
            case ast.Name(name):
                self._emit(scope.store(name, value))
            case ast.Attribute(owner, name):
                kind = self.expressions.value(owner).type
                path = f"{kind.path}.{name}" if isinstance(kind, Known) else ast.unparse(target)
                if isinstance(kind, Known) and _is_number(kind.target, name):
                    scope.unit.read(path, getattr(kind.target, name))  # the step may only write it
                scope.unit.note_write(path, 0, value)
                self._write(scope.unit.identifier(path), value)
            case ast.Subscript(items, position):
                sequence = self.expressions.value(items)
                index = self.expressions.value(position)
                if value.writes or sequence.writes or index.writes:
                    value, sequence, index = map(self._hold, (value, sequence, index))
                self._set_item(sequence, index, value)
            case _:
                raise Untranslatable(f"{quote(target)} cannot be assigned. Name each item")

    def _unpack(self, value: Item, count: int) -> list[Item]:
        steps: list[str] = []
        items: list[Item]
        if isinstance(value, tuple):
            items = [i if isinstance(i, tuple) else self.scope.hold(i, steps) for i in value]
        elif isinstance(value.type, TupleType):
            held = self.scope.hold(value, steps)
            size = len(value.type.items)
            items = [self.expressions.subscript(held, literal(index)) for index in range(size)]
        else:
            series = Iteration(self.expressions, steps).items(value)
            steps.append(f"require({self.scope.site}, {series.length} == {count}, LENGTHS)")
            self._flush(steps)
            return self._unpack(tuple(series.item(str(index)) for index in range(count)), count)
        if len(items) != count:
            raise Untranslatable(f"{len(items)} values go to {count} names. Give each one name")
        self._flush(steps)
        return items

    def _set_item(self, sequence: Value, index: Value, value: Value) -> None:
        for path, depth in sorted(list_type(sequence).origins):
            self.scope.unit.note_write(path, depth, value)
        self._write(self.expressions.place(sequence, index), value)

    def _write(self, place: str, value: Value) -> None:
        self.scope.routine.writes = True
        self._emit(f"m->values[{place}] = {real(value)};")

    def _update(self, node: ast.AugAssign) -> None:
        expressions = self.expressions
        target = node.target
        if isinstance(target, ast.Subscript):
            sequence = self._hold(expressions.value(target.value))
            index = self._hold(expressions.value(target.slice))
            old = expressions.subscript(sequence, index)
            new = expressions.binary(node.op, old, expressions.value(node.value))
            self._set_item(sequence, index, new)
        else:
            old = expressions.value(target)
            self._assign(target, expressions.binary(node.op, old, expressions.value(node.value)))

    def _branch(self, node: ast.If) -> bool:
        scope = self.scope
        before = self.scope.assigned
        self._emit(f"if ({self.expressions.condition(node.test).code}) {{")
        outcomes = []
        for block in (node.body, node.orelse):
            if block is node.orelse and block:
                self._emit("} else {")
            scope.assigned = set(before)
            if self._block(block):
                outcomes.append(scope.assigned)
        self._emit("}")
        scope.assigned = set.intersection(*outcomes) if outcomes else before
        return bool(outcomes)

    def _unroll(self, node: ast.For, objects: list[Value]) -> None:
        """Objects exist only while translating, so each gets its own copy of the loop's body."""
        scope = self.scope
        variables = scope.routine.variables
        before = scope.assigned
        at = scope.temporary(INT).code
        self._emit(f"for ({at} = 0; {at} < {len(objects)}; {at}++) {{")
        self.depth += 1
        for index, item in enumerate(objects):
            scope.assigned = set(before)
            outside = dict(variables)
            self._emit(f"if ({at} == {index}) {{")
            self._assign(node.target, item)
            self._block(node.body)
            self._emit("}")
            for name, kind in variables.items():
                if isinstance(kind, Known) and kind != outside.get(name):
                    variables[name] = UNKNOWN
                    scope.routine.loop_objects.add(name)
        self.depth -= 1
        self._emit("}")
        scope.assigned = before

    def _loop(self, node: ast.While | ast.For) -> None:
        scope = self.scope
        before = set(self.scope.assigned)
        if isinstance(node, ast.While):
            self._emit(f"while ({self.expressions.condition(node.test).code}) {{")
            self._emit(f"    turn({scope.site});")
        else:
            steps: list[str] = []
            series = Iteration(self.expressions, steps).series(node.iter)
            self._flush(steps)
            at = scope.temporary(INT).code
            self._emit(f"for ({at} = 0; {at} < {series.length}; {at}++) {{")
            self.depth += 1
            self._assign(node.target, series.item(at))
            self.depth -= 1
        self._block(node.body)
        self._emit("}")
        scope.assigned = before
