"""The errors that a user can act on. Any other exception is a bug."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from camara.core.messages import joined, say

MAX_LISTED_FAULTS = 50
_MAX_REPEATS = 3
_MAX_SHOWN_CHARACTERS = 60


class CamaraError(Exception):
    """Carries a message that names the cause, given as to `say`, and fit to be shown as it is."""

    def __init__(self, id: str, /, *values: object) -> None:
        super().__init__(say(id, *values))


class InputError(CamaraError):
    """A file or a value cannot be read, or is not valid."""


class NotFoundError(CamaraError):
    """The portfolio, folio, run or user that was named does not exist."""


class RefusedError(CamaraError):
    """The request is well formed, but a rule forbids it."""


class CredentialsError(RefusedError):
    """Whoever asks has not proved who they are."""


class ThrottledError(CredentialsError):
    """There have been too many wrong passwords or codes."""


class ShadowError(RefusedError):
    def __init__(self) -> None:
        super().__init__(
            "This is a shadow installation. It reaches no bank, PAC or mail server, and publishes "
            "nothing. Bring the bank's statements with `camara import`."
        )


class SetupError(CamaraError):
    """The settings or the database are not fit to work with."""


class UnavailableError(CamaraError):
    """A server could not be reached, or failed. The same request may work later."""


class BusyError(UnavailableError):
    def __init__(self) -> None:
        super().__init__("Other work is taking too long. Try again in a minute.")


class NothingLeftError(UnavailableError):
    """An upload failed, and what there was of it has been removed from the server."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong in a file. Rows count from 1, as a spreadsheet shows them."""

    file: str
    problem: str
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        place: list[str] = [say("{}", self.file)]
        if self.row is not None:
            place.append(say("row {}", self.row))
        if self.column is not None:
            place.append(say("column {}", self.column))
        if self.value is not None:
            cut = "…" if len(self.value) > _MAX_SHOWN_CHARACTERS else ""
            place.append(say("value {!r}", self.value[:_MAX_SHOWN_CHARACTERS] + cut))
        return say("{}: {!t}", joined(", ", place), self.problem)


def _said_once(faults: list[Fault]) -> Iterator[Fault]:
    """Yield the faults, with the first of many that have one cause speaking for the rest."""
    causes = defaultdict[object, list[Fault]](list)
    for fault in faults:
        causes[fault.file, fault.column, fault.problem].append(fault)
    for fault in faults:
        same = causes[fault.file, fault.column, fault.problem]
        if len(same) <= _MAX_REPEATS or fault.row is None:
            yield fault
        elif fault is same[0]:
            rows = ", ".join(str(each.row) for each in same[1:])
            yield replace(fault, problem=say("{!t} (also in rows {})", fault.problem, rows))


class FaultsError(InputError):
    """Everything found wrong in some files."""

    def __init__(self, faults: list[Fault]) -> None:
        # A program gets each one, and a person each cause.
        self.faults, self.causes = tuple(faults), tuple(_said_once(faults))
        lines = [str(fault) for fault in self.causes]
        if len(faults) >= MAX_LISTED_FAULTS:
            lines.append(say("Stopped after {} faults; there may be more.", MAX_LISTED_FAULTS))
        super().__init__(joined("\n", lines))


class Faults:
    """Gathers faults, so that one refusal lists them all. It raises by itself at the cap."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def add(self, fault: Fault) -> None:
        self._found.append(fault)
        if len(self._found) >= MAX_LISTED_FAULTS:
            raise FaultsError(self._found)

    def raise_if_any(self) -> None:
        if self._found:
            raise FaultsError(self._found)


class FieldsError(InputError):
    def __init__(self, problems: Mapping[str, str]) -> None:
        super().__init__(say("Some fields need correcting."))
        self.problems = problems
