"""The ways in which the bank has been asked to misbehave. Each request is used up once."""

from dataclasses import dataclass, field
from enum import StrEnum


class Cut(StrEnum):
    """Where the bank hangs up."""

    MID_UPLOAD = "in mid-upload"
    BEFORE_RENAME = "before a rename"
    AFTER_RENAME = "after a rename"
    MID_DOWNLOAD = "in mid-download"


class Answer(StrEnum):
    """A kind of file that the bank writes."""

    REPLY = "pain002"
    STATEMENT = "camt053"
    NOTIFICATION = "camt054"


class Mishap(StrEnum):
    WITHHOLD = "withhold"
    REPEAT = "repeat"
    LOSE = "lose"


@dataclass(frozen=True)
class Letter:
    name: str
    text: str


@dataclass
class Faults:
    cuts: list[Cut] = field(default_factory=list)
    mishaps: list[tuple[Answer, Mishap]] = field(default_factory=list)
    delays_processing: bool = False
    withheld: list[Letter] = field(default_factory=list)
    # What has really happened, as a request may never meet its occasion.
    struck: list[str] = field(default_factory=list)

    def take_cut(self, cut: Cut) -> bool:
        if cut not in self.cuts:
            return False
        self.cuts.remove(cut)
        self.struck.append(f"cut {cut}")
        return True

    def let_through(self, answer: Answer, letter: Letter) -> bool:
        """Whether the client gets this file now. A repeat is a copy that is withheld."""
        mishap = next((what for kind, what in self.mishaps if kind == answer), None)
        if mishap is None:
            return True
        self.mishaps.remove((answer, mishap))
        self.struck.append(f"{mishap} a {answer.name.lower()}")
        if mishap != Mishap.LOSE:
            self.withheld.append(letter)
        return mishap == Mishap.REPEAT
