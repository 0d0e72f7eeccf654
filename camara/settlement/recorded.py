"""Reading a recorded step back: its operands, and the operations between them."""

import re
from dataclasses import dataclass

from camara.settlement.figures import Step

# Only a negative number has a hyphen, and it always stands in brackets.
_NUMBER = re.compile(r"(\(-[0-9.]+…?\)|[0-9][0-9.]*…?)")
# A sum over hours is one operand, though its name has a product in it.
_NAME = r"(Σ \w+ × \w+|Σ\([^()]*\)|.+?)"


@dataclass(frozen=True, slots=True)
class Operand:
    name: str
    # As `figures.shown` writes it.
    number: str

    @property
    def is_bare(self) -> bool:
        return self.name.strip("()") == self.number


def parts_of(step: Step) -> list[str | Operand]:
    """Return a step's text, with an operand in place of each number.

    Its formula and its numbers were written together, so they differ only in their operands.
    """
    pieces = _NUMBER.split(step.numbers)
    names = re.fullmatch(_NAME.join(map(re.escape, pieces[::2])), step.formula)
    if names is None:
        raise ValueError(f"the step {step.name} does not have the form of its numbers")
    parts: list[str | Operand] = [pieces[0]]
    for name, number, after in zip(names.groups(), pieces[1::2], pieces[2::2], strict=True):
        parts += Operand(name, number.strip("()")), after
    return parts
