"""The way to one bank, in the terms that paying at most once needs."""

from collections.abc import Sequence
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

    def prepare(self, name: str, content: bytes) -> str:
        """Put a file where the bank does not act on it, and return a new ticket for it."""

    def hand_over(self, ticket: str, name: str) -> None:
        """Give the bank a prepared file, and use up its ticket.

        If this raises, or never returns, the bank may have the file all the same.
        """

    def recall(self, ticket: str) -> None:
        """Try to make a ticket useless, so that a stalled process can hand nothing over."""

    def can_be_handed_over(self, ticket: str) -> bool: ...

    def offered(self) -> Sequence[OfferedFile]: ...

    def fetch(self, file: OfferedFile) -> bytes | None:
        """Return a file, or nothing while the bank is still writing it."""
