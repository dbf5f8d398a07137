"""From a syntax tree to closures, with constants worked out once."""

import inspect
import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from ..._errors import suggestion
from .functions import FUNCTIONS, Function
from .operators import BINARY, UNARY, Binary, in_sequence, member_of, truth
from .syntax import COMPARISONS, Call, Chain, Constant, Name, Node, Unary, parse
from .tokens import ExpressionError
from .values import RValue, Scalar, items

MAX_WORK = 50_000  # values read by all the operations of one expression

Variables = Mapping[str, Scalar]
NodeFunction = Callable[[Variables], RValue]

_BUILT_IN: dict[str, RValue] = {"T": True, "F": False, "pi": math.pi}


class CompiledNode(NamedTuple):
    run: NodeFunction
    sample: RValue  # the result when every variable is NA; any other result has the same length
    names: frozenset[str]


class CompiledComparison(NamedTuple):
    """One comparison or `%in%` inside an expression, for checks on what it compares."""

    symbol: str
    left: CompiledNode
    right: CompiledNode

    def apply(self, left: RValue, right: RValue) -> RValue:
        return BINARY[self.symbol](left, right)


def _constant(value: RValue) -> CompiledNode:
    return CompiledNode(lambda _: value, value, frozenset())


class Compiler:
    """Compiles trees over `variables`, and refuses those that would take too much work to evaluate."""

    def __init__(self, variables: Collection[str], functions: Mapping[str, Function], most_work: int) -> None:
        self.constants = dict(_BUILT_IN)
        self.comparisons: list[CompiledComparison] = []
        self._variables = variables
        self._functions = functions
        self._most_work = most_work
        self.work = 0

    def compile(self, node: Node) -> CompiledNode:
        match node:
            case Constant(value):
                return _constant(value)
            case Name(name):
                return self._name(name)
            case Unary(symbol, operand):
                return self._apply(UNARY[symbol], self.compile(operand))
            case Chain():
                return self._chain(node)
            case Call():
                return self._call(node)

    def _name(self, name: str) -> CompiledNode:
        if name in self._variables:
            return CompiledNode(lambda variables: variables.get(name), None, frozenset([name]))
        if name in self.constants:
            return _constant(self.constants[name])
        hint = suggestion(name, [*self._variables, *self.constants, "TRUE", "FALSE"])
        raise ExpressionError(f'The name "{name[:80]}" is not defined.{hint} Text needs quotes.')

    def _call(self, call: Call) -> CompiledNode:
        if call.function not in self._functions:
            raise ExpressionError(
                f"The function {call.function[:80]}() is not supported, and R code is never run. "
                f"Use only: {', '.join(self._functions)}."
            )
        function = self._functions[call.function]
        # The names in c(a = 1) only label the elements.
        keywords = [None if call.function == "c" else keyword for keyword, _ in call.arguments]

        def invoke(*values: object, target: Function = function) -> RValue:
            pairs = list(zip(keywords, values, strict=True))
            named = {keyword.replace(".", "_"): value for keyword, value in pairs if keyword}
            return target(*(value for keyword, value in pairs if not keyword), **named)

        try:
            invoke(*keywords, target=inspect.signature(function).bind)  # pyright: ignore[reportArgumentType]
        except TypeError as error:
            raise ExpressionError(f"Correct the arguments of {call.function}(): {error}.") from None
        operands = [self.compile(node) for _, node in call.arguments]
        return self._apply(invoke if any(keywords) else function, *operands)

    def _chain(self, chain: Chain) -> CompiledNode:
        """A left fold. Its closure is a loop, so that a long chain needs no deep stack."""
        head = self.compile(chain.first)
        so_far = head
        steps: list[tuple[Binary, NodeFunction]] = []
        for symbol, node in chain.steps:
            operation, right = self._step(symbol, so_far, node)
            sample = self._sample(operation, so_far, right)
            if names := so_far.names | right.names:
                steps.append((operation, right.run))
                so_far = CompiledNode(_fold(head.run, steps), sample, names)
            else:
                so_far = head = _constant(sample)
        return so_far

    def _step(self, symbol: str, left: CompiledNode, node: Node) -> tuple[Binary, CompiledNode]:
        if symbol == "%in%" and isinstance(node, Chain) and node.steps[-1][0] == ":":
            start = self.compile(Chain(node.first, node.steps[:-1]))
            ends = self._apply(lambda *pair: pair, start, self.compile(node.steps[-1][1]))
            return lambda x, pair: in_sequence(x, *items(pair)), ends
        right = self.compile(node)
        if symbol == ":" and (left.names or right.names):
            raise ExpressionError(
                "A range over parameters can only follow %in%. Compare with < and > instead."
            )
        if symbol in (*COMPARISONS, "%in%"):
            self.comparisons.append(CompiledComparison(symbol, left, right))
        if symbol == "%in%" and not right.names:
            is_member = member_of(right.sample)
            return lambda x, _: is_member(x), right
        return BINARY[symbol], right

    def _apply(self, function: Function, *operands: CompiledNode) -> CompiledNode:
        sample = self._sample(function, *operands)
        names = frozenset[str]().union(*(operand.names for operand in operands))
        runs = [operand.run for operand in operands]
        if not names:
            return _constant(sample)
        if len(runs) == 1:
            return CompiledNode(lambda variables: function(runs[0](variables)), sample, names)
        return CompiledNode(lambda variables: function(*[run(variables) for run in runs]), sample, names)

    def _sample(self, function: Function, *operands: CompiledNode) -> RValue:
        for operand in operands:
            self.charge(operand.sample)
        return function(*(operand.sample for operand in operands))

    def charge(self, value: RValue) -> None:
        """Count a value against the limit of work; 20 characters of text count as one more value."""
        self.work += sum(1 + len(x) // 20 if isinstance(x, str) else 1 for x in items(value))
        if self.work > self._most_work:
            raise ExpressionError(
                f"This needs more than {self._most_work:,} values. Use shorter vectors and texts."
            )


def _fold(first: NodeFunction, growing_steps: list[tuple[Binary, NodeFunction]]) -> NodeFunction:
    steps = tuple(growing_steps)
    if len(steps) == 1:
        operation, second = steps[0]
        return lambda variables: operation(first(variables), second(variables))

    def run(variables: Variables) -> RValue:
        value = first(variables)
        for operation, operand in steps:
            value = operation(value, operand(variables))
        return value

    return run


class Expression:
    """An R expression over `variables` that gives one value. A variable without a value is NA."""

    def __init__(self, text: str, variables: Collection[str] = (), most_work: int = MAX_WORK) -> None:
        compiler = Compiler(variables, FUNCTIONS, most_work)
        code = compiler.compile(parse(text))
        if isinstance(code.sample, tuple):
            raise ExpressionError(
                f"The expression gives {len(code.sample)} values, not one. "
                "To test against several values, write x %in% c(...)."
            )
        self.work = compiler.work
        self.names = code.names
        self.comparisons = tuple(compiler.comparisons)
        self._run = code.run

    def value(self, variables: Variables) -> Scalar:
        return items(self._run(variables))[0]

    def holds(self, variables: Variables) -> bool:
        """Whether the result is TRUE. NA is not."""
        result = self._run(variables)
        return result is True or (result is not False and truth(items(result)[0]) is True)
