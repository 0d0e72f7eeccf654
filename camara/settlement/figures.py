"""Exact arithmetic that writes down how it reached each result.

A formula is thus written once: what an auditor is shown is what was computed.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from camara.core.money import Exact, exact, plain, rounded

SHOWN_PLACES = 10

_SUM, _PRODUCT, _ATOM = range(3)

Operand: TypeAlias = "Figure | Exact"


@dataclass(frozen=True, slots=True)
class Step:
    """`name = formula = numbers = value`."""

    name: str
    formula: str
    numbers: str
    value: str


@dataclass(frozen=True, slots=True)
class Figure:
    value: Fraction
    formula: str
    numbers: str
    steps: tuple[Step, ...] = ()
    binding: int = _ATOM

    def named(self, name: str) -> "Figure":
        """Record this result as a step, and go on under its name."""
        step = Step(name, self.formula, self.numbers, shown(self.value))
        return Figure(self.value, name, _as_operand(step.value), (*self.steps, step))

    def __add__(self, other: Operand) -> "Figure":
        return _combined(self, "+", other, operator.add, _SUM)

    def __sub__(self, other: Operand) -> "Figure":
        return _combined(self, "−", other, operator.sub, _SUM)

    def __mul__(self, other: Operand) -> "Figure":
        return _combined(self, "×", other, operator.mul, _PRODUCT)

    def __truediv__(self, other: Operand) -> "Figure":
        return _combined(self, "/", other, operator.truediv, _PRODUCT)

    def __neg__(self) -> "Figure":
        formula, numbers = self._bracketed_below(_PRODUCT)
        return Figure(-self.value, f"−{formula}", f"−{numbers}", self.steps, _SUM)

    def _bracketed_below(self, binding: int) -> tuple[str, str]:
        if self.binding < binding:
            return f"({self.formula})", f"({self.numbers})"
        return self.formula, self.numbers


def given(name: str, value: Exact) -> Figure:
    return Figure(exact(value), name, _as_operand(shown(value)))


def figure(value: Operand) -> Figure:
    """A bare number stands for itself."""
    return value if isinstance(value, Figure) else _bare(value)


def added(figures: list[Figure]) -> Figure:
    return sum(figures[1:], figures[0]) if figures else figure(0)


def least(*operands: Operand) -> Figure:
    return _called("min", min, operands)


def greatest(*operands: Operand) -> Figure:
    return _called("max", max, operands)


def to_centavos(operand: Operand) -> Figure:
    return _called("round", lambda values: exact(rounded(values[0])), (operand,))


def shown(value: Exact) -> str:
    """The value in decimals, ending in `…` where they do not hold all of it."""
    near = rounded(value, SHOWN_PLACES)
    is_whole = 10**SHOWN_PLACES % value.as_integer_ratio()[1] == 0
    return plain(near) if is_whole else f"{near:f}…"


@lru_cache(maxsize=256, typed=True)
def _bare(value: Exact) -> Figure:
    return given(_as_operand(shown(value)), value)


def _as_operand(number: str) -> str:
    return f"({number})" if number.startswith("-") else number


def _combined(
    left: Figure, sign: str, other: Operand, apply: Callable[..., Fraction], binding: int
) -> Figure:
    right = figure(other)
    first = left._bracketed_below(binding)
    second = right._bracketed_below(binding + (sign in "−/"))
    formula, numbers = f"{first[0]} {sign} {second[0]}", f"{first[1]} {sign} {second[1]}"
    steps = _steps(left, right) if left.steps or right.steps else ()
    return Figure(apply(left.value, right.value), formula, numbers, steps, binding)


def _called(
    name: str, apply: Callable[[list[Fraction]], Fraction], operands: tuple[Operand, ...]
) -> Figure:
    figures = [figure(each) for each in operands]
    return Figure(
        apply([each.value for each in figures]),
        f"{name}({', '.join(each.formula for each in figures)})",
        f"{name}({', '.join(each.numbers for each in figures)})",
        _steps(*figures),
    )


def _steps(*figures: Figure) -> tuple[Step, ...]:
    return tuple({step.name: step for each in figures for step in each.steps}.values())
