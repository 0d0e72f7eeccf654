"""Entries and postings as values, and the form in which an entry is hashed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from decimal import Decimal
from hashlib import sha256

from camara.core.money import UNROUNDED, plain
from camara.ledger.kinds import Kind

PESOS = "MXN"
FIRST_PREVIOUS_HASH = "0" * 64


@dataclass(frozen=True, slots=True)
class Posting:
    """A debit is positive, and a credit negative."""

    account: str
    amount: Decimal
    commodity: str = PESOS


@dataclass(frozen=True, slots=True)
class Entry:
    """`key` makes posting safe to repeat. `cause` is the folio or bank line behind it."""

    key: str
    effective_on: date
    cause: str
    description: str
    postings: tuple[Posting, ...]

    def __post_init__(self) -> None:
        if not (self.key + self.cause + self.description).isprintable():
            raise ValueError(f"the text of entry {self.key!r} is not one printable line")
        sums: dict[str, Decimal] = {}
        for posting in self.postings:
            if not isinstance(posting.amount, Decimal) or not posting.amount:
                raise ValueError(f"entry {self.key} has an amount that is zero or not a Decimal")
            sums[posting.commodity] = UNROUNDED.add(sums.get(posting.commodity, 0), posting.amount)
        if not sums or any(sums.values()):
            raise ValueError(f"entry {self.key} is empty or unbalanced: {sums}")

    def reversed(self, on: date, reason: str) -> "Entry":
        """The entry that undoes this one: the only way to mend a mistake."""
        postings = tuple(replace(each, amount=each.amount.copy_negate()) for each in self.postings)
        return Entry(Kind.REVERSAL.key(self.key), on, self.cause, reason, postings)


def move(
    amount: Decimal, *, debit: str, credit: str, commodity: str = PESOS
) -> tuple[Posting, ...]:
    return Posting(debit, amount, commodity), Posting(credit, amount.copy_negate(), commodity)


def merged(postings: Iterable[Posting]) -> tuple[Posting, ...]:
    """One posting per account and commodity, and none of zero."""
    sums: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for posting in postings:
        sums[posting.account, posting.commodity] += posting.amount
    return tuple(Posting(name, amount, unit) for (name, unit), amount in sums.items() if amount)


def entry_hash(
    previous_hash: str, portfolio: str, seq: int, recorded_at: str, actor: str, entry: Entry
) -> str:
    """The form is a promise to auditors (docs/ledger.md), so SQL repeats it in two places."""
    text = (
        f"{previous_hash}\n{portfolio}\n{seq}\n{len(entry.postings)}\n{entry.effective_on}\n"
        f"{recorded_at}\n{actor}\n{entry.key}\n{entry.cause}\n{entry.description}\n"
    )
    return sha256((text + hashed_postings(entry)).encode()).hexdigest()


def hashed_postings(entry: Entry) -> str:
    return "\n".join([f"{n.account} {n.commodity} {plain(n.amount)}" for n in entry.postings])


def hashed_time(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
