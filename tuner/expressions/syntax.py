"""A precedence-climbing parser for R expressions, written here because no library parses R without R."""

from collections.abc import Iterator
from dataclasses import dataclass

from .tokens import ExpressionError, Token, tokenize
from .values import RValue

MAX_LENGTH = 20_000  # characters in a condition, a bound or a forbidden rule
MAX_NESTING = 50


@dataclass(frozen=True)
class Constant:
    value: RValue


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Unary:
    symbol: str
    operand: "Node"


@dataclass(frozen=True)
class Chain:
    """Binary operations applied from left to right. Flat, so that a long sum is not a deep tree."""

    first: "Node"
    steps: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[tuple[str | None, "Node"], ...]  # each with its keyword, if it has one


Node = Constant | Name | Unary | Chain | Call

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_PREFIX = {"!": 3, "-": 9, "+": 9}
_INFIX = {
    **dict.fromkeys(["|", "||"], 1),
    **dict.fromkeys(["&", "&&"], 2),
    **dict.fromkeys(COMPARISONS, 4),
    **dict.fromkeys(["+", "-"], 5),
    **dict.fromkeys(["*", "/"], 6),
    **dict.fromkeys(["%in%", "%%", "%/%"], 7),
    ":": 8,
    "^": 10,
}
_REMEDIES = {
    "=": "To compare, write ==.",
    "<-": "It assigns in R; to compare with a negative number, write < -1 with a space.",
    "and": "Write & for it.",
    "or": "Write | for it.",
    "in": "Write x %in% c(...).",
}


class Parser:
    """Reads statements or expressions from one text. As in R, a newline ends only what is complete."""

    def __init__(self, text: str, *, lines_matter: bool = True) -> None:
        self._tokens = tokenize(text)
        self._ahead: Token | None = None
        self._open_brackets = 0 if lines_matter else 1
        self._nesting = 0
        self.position = 0  # just after the last token taken

    def peek(self) -> Token:
        while self._ahead is None or (self._ahead.kind == "newline" and self._open_brackets):
            self._ahead = next(self._tokens)
        return self._ahead

    def take(self) -> Token:
        token, self._ahead = self.peek(), None
        self.position = token.span[1]
        return token

    def accept(self, *symbols: str) -> bool:
        """Step over the next token if it is one of these symbols."""
        found = self.peek().kind == "symbol" and self.peek().text in symbols
        if found:
            self.take()
        return found

    def statements(self) -> Iterator[Token]:
        """The first token of each statement; the caller reads the statement before asking for the next."""
        while (token := self.peek()).kind != "end":
            if _ends_statement(token):
                self.take()
            else:
                yield token

    def end_statement(self) -> None:
        if not _ends_statement(self.peek()):
            raise _unexpected(self.peek())

    def expression(self, least: int = 0) -> Node:
        """An expression of operators that bind at least as tightly as `least`."""
        if self._nesting > MAX_NESTING:
            raise ExpressionError(
                f"The expression is nested more than {MAX_NESTING} deep. Simplify it.", self.peek().line
            )
        self._nesting += 1
        first = self._operand()
        steps: list[tuple[str, Node]] = []
        while (token := self.peek()).kind == "symbol" and _INFIX.get(token.text, -1) >= least:
            symbol = self.take().text
            if symbol in COMPARISONS and steps and steps[-1][0] in COMPARISONS:
                raise ExpressionError("Comparisons cannot be chained. Write a < b & b < c.", token.line)
            steps.append((symbol, self.expression(_INFIX[symbol] + (symbol != "^"))))
        self._nesting -= 1
        return Chain(first, tuple(steps)) if steps else first

    def _operand(self) -> Node:
        while (token := self.take()).kind == "newline":
            pass
        if token.kind == "constant":
            return Constant(token.value)
        if token.kind == "name":
            if self.accept("("):
                return Call(token.text, self._arguments(token))
            return Constant(()) if token.text == "NULL" else Name(token.text)
        if token.text in _PREFIX:
            return Unary(token.text, self.expression(_PREFIX[token.text]))
        if token.text != "(":
            raise _unexpected(token)
        self._open_brackets += 1
        inner = self.expression()
        self._close(token)
        return inner

    def _arguments(self, opening: Token) -> tuple[tuple[str | None, Node], ...]:
        self._open_brackets += 1
        arguments: list[tuple[str | None, Node]] = []
        more = self.peek().text != ")"
        while more:
            node = self.expression()
            named = isinstance(node, Name) and self.accept("=")
            arguments.append(
                (node.name, self.expression()) if named and isinstance(node, Name) else (None, node)
            )
            more = self.accept(",")
        self._close(opening)
        return tuple(arguments)

    def _close(self, opening: Token) -> None:
        if self.peek().kind == "end":
            raise ExpressionError('A "(" is never closed. Add the ")".', opening.line)
        if not self.accept(")"):
            raise _unexpected(self.peek())
        self._open_brackets -= 1


def _ends_statement(token: Token) -> bool:
    return token.kind in ("newline", "end") or (token.kind == "symbol" and token.text == ";")


def _unexpected(token: Token) -> ExpressionError:
    if token.kind == "end":
        return ExpressionError("The expression stops before it is complete. Finish it.", token.line)
    remedy = _REMEDIES.get(token.text, "Check the operators, quotes and brackets before it.")
    return ExpressionError(f"{token.text[:40]!r} is not expected here. {remedy}", token.line)


def parse(text: str) -> Node:
    """The tree of a text that holds exactly one expression."""
    if len(text) > MAX_LENGTH:
        raise ExpressionError(
            f"The expression is longer than {MAX_LENGTH:,} characters. Shorten or split it."
        )
    parser = Parser(text, lines_matter=False)
    node = parser.expression()
    if parser.peek().kind != "end":
        raise _unexpected(parser.peek())
    return node


def split_expressions(text: str) -> Iterator[tuple[int, str]]:
    """The line number and the text of each expression in a file of expressions."""
    parser = Parser(text)
    for first in parser.statements():
        parser.expression()
        parser.end_statement()
        yield first.line, text[first.span[0] : parser.position]


def names_in(text: str) -> set[str]:
    """The variables that an expression reads. Raises if its syntax is wrong."""
    names: set[str] = set()
    pending = [parse(text)]
    while pending:
        match pending.pop():
            case Name(name):
                names.add(name)
            case Unary(_, operand):
                pending.append(operand)
            case Chain(first, steps):
                pending += [first, *(node for _, node in steps)]
            case Call(_, arguments):
                pending += [node for _, node in arguments]
    return names
