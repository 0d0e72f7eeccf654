"""The year's report to the regulator on CELs and on breaches, and its filings (Guide 10.11)."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass, replace
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access.actions import record
from camara.billing.results import Results, closes
from camara.context import Context
from camara.contracts import penalties
from camara.core.calendar import DAY
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.core.tasks import Do, Task
from camara.core.text import inert
from camara.core.translation import Translator
from camara.db.database import Tx, columns
from camara.registry.contracts import find_portfolio, trust_accounts
from camara.registry.parties import parties
from camara.risk.defaults import defaults
from camara.rulebooks.long_term.products import obligations
from camara.settlement.charges import CELS


@dataclass(frozen=True, slots=True)
class Matter:
    portfolio: str
    contract: str
    name: str
    rfc: str
    matter: str
    cels: Decimal | int | None = None
    since: date | None = None


@dataclass(frozen=True, slots=True)
class FiledReport:
    year: int
    regulator: str
    filed_on: date
    reference: str
    file: str
    actor: str


def matters(tx: Tx, context: Context, year: int) -> Iterator[Matter]:
    known = parties(tx, date(year, 12, 31))
    for name in trust_accounts(tx):
        found = [*_of_cels(tx, context, name, year), *_breaches(tx, name, year)]
        for contract, party, matter, cels, since in found:
            own = known[party]
            yield Matter(name, f"{contract:03}", own.name, own.rfc, matter, cels, since)


def as_a_file(tx: Tx, context: Context, year: int) -> bytes:
    """Write it in Spanish. The same books always give the same bytes."""
    text, spanish = io.StringIO(), Translator("es")
    writer = csv.writer(text)
    writer.writerow(["año", "portafolio", "contrato", "nombre", "RFC", "asunto", "CEL", "desde"])
    for each in matters(tx, context, year):
        writer.writerow(
            [year, *astuple(replace(each, name=inert(each.name), matter=spanish(each.matter)))]
        )
    return text.getvalue().encode("utf-8-sig")


def record_filing(
    tx: Tx, context: Context, year: int, filed_on: date, reference: str
) -> FiledReport:
    """Keep the report as it stands, with the regulator's receipt. A later filing amends it."""
    if not date(year, 12, 31) < filed_on <= context.today:
        raise InputError(
            "The report of {} can be filed only after that year, and not on a day to come.", year
        )
    if not reference.strip():
        raise InputError("Give the number of the regulator's receipt.")
    tx.lock("regulator")
    file = archive.keep(tx, as_a_file(tx, context, year))
    filed = FiledReport(year, context.house.regulator, filed_on, reference, file, context.actor)
    if filed not in (replace(each, actor=context.actor) for each in filed_reports(tx)):
        tx.insert("regulator_report", **asdict(filed))
        record(tx, context.actor, "file report", period=year, reference=reference)
    return filed


def filed_reports(tx: Tx) -> list[FiledReport]:
    return tx.all(
        FiledReport, f"SELECT {columns(FiledReport)} FROM regulator_report ORDER BY number"
    )


def report_to_file(tx: Tx, context: Context) -> Iterator[Task]:
    """Ask for last year's once it is closed, and again if the books have since changed it."""
    year = context.today.year - 1
    closed_on = tx.value(
        "SELECT max(issued_on) FROM closed_period WHERE period = :year AND NOT is_history",
        year=str(year),
    )
    if closed_on is None or context.is_shadow:
        return
    filed = [each.file for each in filed_reports(tx) if each.year == year]
    if not filed or filed[-1] != archive.digest(as_a_file(tx, context, year)):
        text = say(
            "The report of {} has changed since it was filed with {}. File it again."
            if filed
            else "File the report of {} with {}.",
            year,
            context.house.regulator,
        )
        due_on = closed_on + DAY * context.rules.accounting.regulator_days
        yield Task(Do.REPORT_TO_REGULATOR, text, due_on, subject=str(year))


_Found = tuple[int, str, str, Decimal | int | None, date | None]


def _of_cels(tx: Tx, context: Context, name: str, year: int) -> Iterator[_Found]:
    for each in obligations(tx, context.rules, name, year) if find_portfolio(tx, name) else ():
        for matter, cels in (
            (say("CELs owed"), each.cels_owed),
            (say("CELs transferred"), each.cels_delivered),
            (say("CELs deferred"), each.cels_deferred_once + each.cels_deferred_twice),
            (say("CELs missing"), each.cels_missing),
        ):
            if cels:
                yield int(each.contract), each.party, matter, cels, None
    portfolio, received = find_portfolio(tx, name), defaultdict[int, Decimal](Decimal)
    periods = [n.period for n in closes(tx, name) if n.period.last_month.year == year]
    for outcome in Results(tx, name, len(closes(tx, name))).of(periods) if portfolio else ():
        received[outcome.contract] += abs(outcome.products.get(CELS, ZERO))
    for buyer in portfolio.buyers if portfolio else ():
        if acquired := received[buyer.contract]:
            yield buyer.contract, buyer.party, say("CELs acquired"), acquired, None


def _breaches(tx: Tx, name: str, year: int) -> Iterator[_Found]:
    for each in defaults.defaults(tx, name):
        if each.opened_on.year == year and each.opened_on <= (each.cured_on or date.max):
            yield each.contract, each.party, defaults.REASONS[each.kind], None, each.opened_on
    for ended in penalties.terminations(tx, name):
        if ended.at_fault and ended.ends_on.year == year:
            yield ended.contract, ended.party, say("terminated for its fault"), None, ended.ends_on
