"""Formulas such as =[Reading] * D / 100. They are parsed here by hand, and never run as code."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..._typing import Floats
from ...exceptions import FileError

MAX_LENGTH, MAX_DEPTH = 500, 30
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<letter>[A-Za-z]{1,3})(?![\w(])
    | \[(?P<header>(?:[^\[\]]|\[[^\[\]]*\])+)\]
    | (?P<sign>[-+*/^()])
    )""",
    re.VERBOSE,
)
_ALLOWED = (
    "A formula may have column letters, [headers], numbers with a decimal point, + - * / ^ and "
    'parentheses, as in "=[Reading] * D / 100".'
)


@dataclass(frozen=True)
class Reference:
    """A column, by its letter or by its header."""

    text: str
    is_header: bool


#: A number, a column, or an operation on the two values before it.
Step = float | Reference | str


@dataclass(frozen=True)
class Formula:
    #: In the order of calculation: 2 * A is (2, A, "*").
    steps: tuple[Step, ...]

    @property
    def references(self) -> list[Reference]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, Reference)))

    @property
    def only_column(self) -> Reference | None:
        """The column, if the formula is nothing else."""
        return self.references[0] if len(self.steps) == 1 and self.references else None

    def evaluate(self, columns: Mapping[Reference, Floats]) -> Floats:
        stack: list[Floats] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, str):
                    right, left = stack.pop(), stack.pop()
                    stack.append(_OPERATIONS[step](left, right))
                else:
                    stack.append(columns[step] if isinstance(step, Reference) else np.array(step))
        return stack[0]


@functools.lru_cache(maxsize=256)
def parse_formula(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FileError(
            f"The formula has over {MAX_LENGTH} characters, which is the limit. Write a shorter "
            "one, or work out a part of it in the file."
        )
    return _Parser(text).parse()


class _Parser:
    """Each method reads one level of precedence, and adds its steps."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.steps: list[Step] = []
        self.depth = 0
        self.tokens = self._split(text.strip().removeprefix("=").replace("−", "-"))

    def _fault(self, cause: str, remedy: str = _ALLOWED) -> FileError:
        return FileError(f"The formula {self.text[:80]!r} {cause}. {remedy}")

    def _split(self, rest: str) -> list[Step]:
        tokens: list[Step] = []
        while rest:
            match = _TOKEN.match(rest)
            if match is None and rest.lstrip().startswith("?"):
                raise self._fault("still has a ?", "Put your own number in its place.")
            if match is None:
                raise self._fault(f"cannot be read from {rest.strip()[:20]!r} on")
            if match["number"]:
                tokens.append(float(match["number"]))
            elif match["letter"]:
                tokens.append(Reference(match["letter"].upper(), is_header=False))
            elif match["header"]:
                tokens.append(Reference(match["header"].strip(), is_header=True))
            else:
                tokens.append(match["sign"])
            rest = rest[match.end() :]
        return tokens

    def _next_is(self, *signs: str) -> bool:
        return bool(self.tokens) and self.tokens[0] in signs

    def parse(self) -> Formula:
        self._sum()
        if self.tokens:
            raise self._fault("lacks a sign such as *, or has a ) too many")
        return Formula(tuple(self.steps))

    def _add_operation(self, sign: Step) -> None:
        """An operation on two numbers is done at once, so that an absurd one is refused."""
        *_, left, right = self.steps
        if isinstance(left, float) and isinstance(right, float):
            del self.steps[-2:]
            self._add_number(float(Formula((left, right, sign)).evaluate({})))
        else:
            self.steps.append(sign)

    def _add_number(self, number: float) -> None:
        if not np.isfinite(number):
            raise self._fault("has a part that is too large, or is no number", "Check its numbers.")
        self.steps.append(number)

    def _sum(self) -> None:
        self._product()
        while self._next_is("+", "-"):
            sign = self.tokens.pop(0)
            self._product()
            self._add_operation(sign)

    def _product(self) -> None:
        self._power()
        while self._next_is("*", "/"):
            sign = self.tokens.pop(0)
            self._power()
            self._add_operation(sign)

    def _power(self) -> None:
        is_negated = self._next_is("-")
        self._signed()
        if not self._next_is("^"):
            return
        sign = self.tokens.pop(0)
        self._signed()
        # Spreadsheets and textbooks disagree on -2^2 and on 2^3^2.
        if is_negated or self._next_is("^"):
            raise self._fault(
                "has a power that can be read in two ways",
                "Add parentheses, as in -(A^2) or (A^2)^3.",
            )
        self._add_operation(sign)

    def _signed(self) -> None:
        factor = 1.0
        while self._next_is("+", "-"):
            if self.tokens.pop(0) == "-":
                factor = -factor
        self._operand()
        if factor < 0:
            self.steps.append(factor)
            self._add_operation("*")

    def _operand(self) -> None:
        token = self.tokens.pop(0) if self.tokens else ""
        if isinstance(token, float):
            self._add_number(token)
        elif isinstance(token, Reference):
            self.steps.append(token)
        elif token == "(":
            self.depth += 1
            if self.depth > MAX_DEPTH:
                raise self._fault(f"has over {MAX_DEPTH} levels of parentheses", "Simplify it.")
            self._sum()
            if not self._next_is(")"):
                raise self._fault("lacks a ) or a sign such as *")
            self.tokens.pop(0)
            self.depth -= 1
        else:
            raise self._fault("lacks a number or a column beside one of its signs")
