"""A journal in the languages of Beancount and hledger, a line at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from camara.core.text import one_line

# hledger has no escapes: `;` begins a comment, `|` ends a payee, and `,` begins another tag.
_IN_DESCRIPTION = str.maketrans(";|", ",/")
_IN_TAG = str.maketrans(",", " ")


@dataclass(frozen=True, slots=True)
class Transaction:
    """Each posting is an account, a commodity and an amount."""

    seq: int
    day: date
    description: str
    metadata: Mapping[str, str]
    postings: Sequence[tuple[str, str, Decimal]]


@dataclass(frozen=True, slots=True)
class Closing:
    """hledger asserts an account's own balance, and Beancount counts those under it too."""

    account: str
    commodity: str
    own: Decimal
    with_subaccounts: Decimal


@dataclass(frozen=True, slots=True)
class Book:
    title: str
    first_day: date
    last_day: date
    # The decimals of each commodity.
    places: Mapping[str, int]
    # Each account, with the name of its party if it has one.
    accounts: Mapping[str, str | None]
    transactions: Iterable[Transaction]
    closing: Sequence[Closing]

    def number(self, amount: Decimal, commodity: str) -> str:
        return f"{amount:.{self.places[commodity]}f}"


def beancount(book: Book) -> Iterator[str]:
    yield f'option "title" {_quoted(book.title)}\n'
    yield from (f"{book.first_day} commodity {commodity}" for commodity in book.places)
    yield ""
    for account, name in book.accounts.items():
        yield f"{book.first_day} open {account}"
        if name:
            yield f"  name: {_quoted(name)}"
    for entry in book.transactions:
        yield f"\n{entry.day} * {_quoted(entry.description)}\n  seq: {entry.seq}"
        yield from (f"  {key}: {_quoted(value)}" for key, value in entry.metadata.items())
        yield from _postings(book, entry)
    yield ""
    # An assertion holds at the start of its day, and without `~ 0` it would forgive a centavo.
    day = book.last_day + timedelta(days=1)
    for each in book.closing:
        number = book.number(each.with_subaccounts, each.commodity)
        yield f"{day} balance {each.account}  {number} ~ 0 {each.commodity}"


def hledger(book: Book) -> Iterator[str]:
    yield f"; {one_line(book.title)}\n"
    # The sample fixes the point as the decimal mark, so that 1.000 MWH is never a thousand.
    yield from (f"commodity 1000.{'0' * places} {unit}" for unit, places in book.places.items())
    yield ""
    for account, name in book.accounts.items():
        yield f"account {account}" + (f"  {_tag('name', name)}" if name else "")
    for entry in book.transactions:
        description = one_line(entry.description).translate(_IN_DESCRIPTION)
        yield f"\n{entry.day} * ({entry.seq}) {description}\n  ; seq: {entry.seq}"
        yield from (f"  {_tag(key, value)}" for key, value in entry.metadata.items())
        yield from _postings(book, entry)
    yield f"\n{book.last_day} * Closing balances"
    for each in book.closing:
        unit = each.commodity
        yield f"  {each.account}  0 {unit} = {book.number(each.own, unit)} {unit}"


def _postings(book: Book, entry: Transaction) -> Iterator[str]:
    for account, commodity, amount in entry.postings:
        yield f"  {account:<34}  {book.number(amount, commodity):>18} {commodity}"


def _quoted(text: str) -> str:
    escaped = one_line(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'


def _tag(name: str, value: str) -> str:
    return f"; {name}: {one_line(value.translate(_IN_TAG))}"
