"""Text to a tree, by the scanner and parser of formulae. None of its evaluation is used.

formulaic has no ``(1 | group)``, leaves the inside of a call as Python source, and would bring
three more packages.
"""

import re
from typing import Any

from formulae import expr
from formulae.parser import ParseError, Parser
from formulae.scanner import ScanError, Scanner
from formulae.token import Token

from bayesburr.common import limits
from bayesburr.common.errors import InputError
from bayesburr.formulas.tree import Call, Constant, Name, Node, Operation

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_TRUTHS = {"True": True, "False": False}
_ODD_NAMES = "A column's name goes in backticks if it holds spaces or signs, as in `oven temp`."
_TOO_DEEP = f"it is nested more than {limits.FORMULA_DEPTH} deep. Compute that column beforehand."


class _Scanner(Scanner):
    """Adds 1e-3, ``^``, names as Python spells them, and one kind of quote within the other."""

    start: int
    current: int

    def scan_token(self) -> None:
        first = self.peek()
        if number := _NUMBER.match(self.code, self.start):
            self.current = number.end()
            self.add_token("NUMBER", float(number[0]))
        elif first in "`'\"":
            self.current = self.code.find(first, self.start + 1) + 1
            if not self.current:
                raise ScanError(f"A {first} is never closed")
            inside = self.code[self.start + 1 : self.current - 1]
            self.add_token("BQNAME" if first == "`" else "STRING", inside)
        elif first.isidentifier():
            while self.peek() and (self.peek() == "." or f"_{self.peek()}".isidentifier()):
                self.advance()
            self.add_token("IDENTIFIER")
        elif first == "^":
            self.advance()
            self.tokens.append(Token("STAR_STAR", "**"))
        elif first.isspace():
            self.advance()
        elif first.isalnum():
            raise ScanError(f"Unexpected character: {first}")
        else:
            super().scan_token()


class _Parser(Parser):
    """Adds lists, and the usual order of powers: formulae reads ``-x**2`` as ``(-x)**2``."""

    depth = 0

    def unary(self) -> Any:
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH:
            raise InputError(_TOO_DEEP)
        if self.match(["PLUS", "MINUS"]):
            found = expr.Unary(self.previous(), self.unary())
        else:
            found = self.call()
            if self.match("STAR_STAR"):
                found = expr.Binary(found, self.previous(), self.unary())
        self.depth -= 1
        return found

    def primary(self) -> Any:
        if self.at_end():
            raise ParseError("It ends too soon")
        if self.match("IDENTIFIER"):
            return expr.Variable(self.previous())
        if not self.match("LEFT_BRACKET"):
            return super().primary()
        items = [self.expression()]
        while self.match("COMMA"):
            items.append(self.expression())
        self.consume("RIGHT_BRACKET", "A [ is never closed")
        return expr.Call(expr.Variable(Token("IDENTIFIER", "c")), items)


def tree_of(text: str) -> Node:
    """Parse a right-hand side. An error's message continues a sentence that names the formula."""
    try:
        tokens = _Scanner(text).scan(add_intercept=False)
        tokens = tokens[tokens[0].kind == "TILDE" :]
        if any(token.kind == "TILDE" for token in tokens):
            raise InputError("the sample is the response, so give only what follows the ~.")
        parser = _Parser(tokens)
        found = parser.parse()
        if not parser.at_end():
            raise ParseError(f"{parser.peek().lexeme!r} is out of place")
    except (ScanError, ParseError) as error:
        raise InputError(f"it cannot be read. {str(error).rstrip('.')}. {_ODD_NAMES}") from None
    return _node(found, 0)


def _node(found: Any, depth: int) -> Node:
    if depth > limits.FORMULA_DEPTH:
        raise InputError(_TOO_DEEP)
    match found:
        case expr.Grouping():
            return _node(found.expression, depth + 1)
        case expr.Literal():
            return Constant(found.value)
        case expr.QuotedName():
            return Name(found.expression.literal)
        case expr.Variable():
            name = found.name.lexeme
            return Constant(_TRUTHS[name]) if name in _TRUTHS else Name(name)
        case expr.Unary():
            operand = _node(found.right, depth + 1)
            return Operation("-", (operand,)) if found.operator.kind == "MINUS" else operand
        case expr.Binary() if _is_sum(found):
            return _sum(found, depth + 1)
        case expr.Binary():
            sides = (_node(found.left, depth + 1), _node(found.right, depth + 1))
            return Operation(found.operator.lexeme, sides)
        case expr.Call(callee=expr.Variable()):
            named = [each for each in found.args if isinstance(each, expr.Assign)]
            plain = [each for each in found.args if not isinstance(each, expr.Assign)]
            return Call(
                found.callee.name.lexeme,
                tuple(_node(each, depth + 1) for each in plain),
                tuple((each.name.name.lexeme, _node(each.value, depth + 1)) for each in named),
            )
        case expr.Call():
            raise InputError("an operator is missing before a bracket.")
    raise InputError("= only names an option. To compare, write I(a == b).")


def _is_sum(found: Any) -> bool:
    return isinstance(found, expr.Binary) and found.operator.kind in ("PLUS", "MINUS")


def _sum(found: Any, depth: int) -> Operation:
    """A long sum is flat, not deep."""
    parts: list[Node] = []
    while _is_sum(found):
        part = _node(found.right, depth)
        parts.append(Operation("-", (part,)) if found.operator.kind == "MINUS" else part)
        found = found.left
    return Operation("+", (_node(found, depth), *reversed(parts)))
