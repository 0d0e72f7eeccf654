"""The accountant's chart, and which of its accounts each of ours goes to."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple, dataclass
from functools import cache
from pathlib import Path

from camara import archive
from camara.access.actions import record
from camara.accounting.books import COST, INCOME
from camara.audit.reports.names import lineage
from camara.billing import accounts
from camara.context import Context
from camara.core.calendar import Month
from camara.core.errors import Faults, InputError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx, as_json
from camara.integrations.sat.ledgers import Account, keys_of
from camara.integrations.tables.specs_chart import CHART
from camara.ledger.locks import first_open_day, hold_locks
from camara.registry.listed_rows import read_rows
from camara.registry.loading import Source

_DEFAULT = Path(__file__).with_name("default_chart.csv")
_LONGEST = {"number": 100, "name": 400}
_MOST_LEVELS = 10


@dataclass(frozen=True, slots=True)
class ChartRow:
    """`account` is ours, with those under it. A row with none is only a parent, or is not used."""

    number: str
    name: str
    grouping_code: str
    nature: str
    parent: str | None
    account: str | None
    portfolio: str | None


class Chart:
    def __init__(self, rows: Sequence[ChartRow]) -> None:
        self.rows = list(rows)
        self._by_number = {each.number: each for each in rows}
        self._mapped = {(n.portfolio, n.account.upper()): n.number for n in rows if n.account}

    @property
    def accounts(self) -> list[Account]:
        return [self._account(number) for number in self._by_number]

    def with_parents(self, number: str) -> list[str]:
        """Return an account's number and those above it. A loop is cut short."""
        found = [number]
        while (parent := self._by_number[found[-1]].parent) and len(found) <= _MOST_LEVELS:
            found += [parent]
        return found

    def account_for(self, portfolio: str | None, ours: str) -> Account:
        """Go by the row for the nearest account, and of two by that of the portfolio."""
        for name in reversed(lineage(ours.upper())):
            if number := self._mapped.get((portfolio, name)) or self._mapped.get((None, name)):
                return self._account(number)
        where = say("{} of {}", ours, portfolio) if portfolio else ours
        raise RefusedError("The chart has no row for {}.", where)

    def _account(self, number: str) -> Account:
        row, level = self._by_number[number], len(self.with_parents(number))
        return Account(number, row.name, row.grouping_code, row.nature, row.parent, level)


def chart_of(tx: Tx, month: Month) -> Chart:
    """A locked month keeps the chart that it was locked with."""
    sql = "SELECT accounts FROM chart WHERE valid_from <= :day ORDER BY number DESC LIMIT 1"
    stored = tx.value(sql, day=month.first_day)
    return Chart([ChartRow(**each) for each in stored]) if stored else default_chart()


@cache
def default_chart() -> Chart:
    return _read(Source.holding(_DEFAULT.name, _DEFAULT.read_bytes()))


def load_chart(tx: Tx, context: Context, source: Source) -> list[str]:
    """Use a chart for every month that is open. Warn of what it lacks, or has misspelt."""
    chart = _read(source)
    hold_locks(tx)
    valid_from = first_open_day(tx)
    tx.insert("chart", valid_from=valid_from, accounts=as_json(list(map(asdict, chart.rows))))
    with source.open() as file:
        record(tx, context.actor, "load chart", sha256=archive.keep(tx, file.read()))
    return list(_warnings(tx, [each.account for each in chart.rows if each.account]))


def _warnings(tx: Tx, mapped: Sequence[str]) -> Iterator[str]:
    ours = [each.account for each in default_chart().rows if each.account]
    if left := [
        n for n in ours if not any(_are_akin(n.upper(), other.upper()) for other in mapped)
    ]:
        yield say("The chart has no row for {}.", ", ".join(left))
    used = tx.column("SELECT DISTINCT name FROM account")
    used += (
        n.replace(accounts.CLEARING, f"{side}:Charges")
        for n in list(used)
        for side in (INCOME, COST)
    )
    known = {each.upper() for name in (*ours, *used) for each in lineage(name)}
    if unknown := [each for each in mapped if each.upper() not in known]:
        yield say(
            "Check the spelling of {}: the books have no such account yet.", ", ".join(unknown)
        )


def _are_akin(one: str, other: str) -> bool:
    return one in lineage(other) or other in lineage(one)


def _read(source: Source) -> Chart:
    listed, faults = read_rows([source], [CHART]).get(CHART.name, []), Faults()
    if not listed:
        raise InputError("{} has no rows.", source.name)
    rows = [ChartRow(**each.cells) for each in listed]  # type: ignore[arg-type]
    numbers, first = {each.number for each in rows}, dict[object, ChartRow]()
    for each, row in zip(listed, rows, strict=True):
        for column, problem in _problems(row, numbers, first):
            faults.add(each.fault(column, problem))
    faults.raise_if_any()
    chart, parents = Chart(rows), {each.parent for each in rows}
    for each, row in zip(listed, rows, strict=True):
        if len(chart.with_parents(row.number)) > _MOST_LEVELS:
            faults.add(each.fault("parent", say("its parents never end")))
        elif row.account and row.number in parents:
            faults.add(each.fault("account", say("an account with others under it takes no entry")))
    faults.raise_if_any()
    return chart


def _problems(
    row: ChartRow, numbers: set[str], first: dict[object, ChartRow]
) -> Iterator[tuple[str, str]]:
    """`first` gathers the first row of each number, and of each account of ours."""
    if row.grouping_code not in keys_of("c_CodAgrup"):
        yield "grouping_code", say("the SAT has no such grouping code")
    if row.parent and row.parent not in numbers:
        yield "parent", say("no row has this number")
    if astuple(first.setdefault(row.number, row))[:5] != astuple(row)[:5]:
        yield "number", say("an earlier row describes this account otherwise")
    if row.account and first.setdefault((row.portfolio, row.account.upper()), row) is not row:
        yield "account", say("an earlier row maps it too")
    for column, most in _LONGEST.items():
        if len(getattr(row, column)) > most:
            yield column, say("the SAT takes at most {} characters", most)
