"""What came of trying to match a bank line."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Verdict:
    """`note` says what the line was, or why it waits."""

    matched: bool
    note: str


def matched(note: str) -> Verdict:
    return Verdict(True, note)


def waits(note: str) -> Verdict:
    return Verdict(False, note)
