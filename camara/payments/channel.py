"""The way to one bank, in the terms that paying at most once needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True, slots=True)
class OfferedFile:
    """A file that the bank has for the house. If it changes, it is offered as another."""

    name: str
    size: int
    modified: int


class BankChannel(Protocol):
    """Only `hand_over` can make the bank pay. Any call may raise `UnavailableError`."""

    def prepare(self, name: str, content: bytes, exposed: Callable[[str], None]) -> str:
        """Put a file where the bank does not act on it, and return a new ticket for it.

        If that is within the bank's reach, `exposed` gets the ticket before any content is there.
        """

    def hand_over(self, ticket: str, name: str) -> bool:
        """Let a prepared file go, use up its ticket, and return whether the bank has it by now.

        If this raises, or never returns, the bank may have the file all the same.
        """

    def recall(self, ticket: str) -> bool:
        """Try to make a ticket useless, and return whether its file was there and is removed."""

    def can_be_handed_over(self, ticket: str) -> bool | None:
        """Tell whether a prepared file is still there, if that can be told."""

    def offered(self) -> Sequence[OfferedFile]: ...

    def fetch(self, file: OfferedFile) -> bytes | None:
        """Return a file, or nothing while the bank is still writing it."""
