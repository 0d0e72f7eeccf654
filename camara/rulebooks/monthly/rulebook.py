"""A rulebook that settles by the month. One that is built on it needs only its own arithmetic."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import ClassVar

from camara.billing.holds import release_holds
from camara.billing.issuing import issue
from camara.billing.results import Results, closes
from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.integrations.xml import parse_xml
from camara.ledger.journal import post
from camara.registry.versions import NEWEST
from camara.rulebook import periods_from
from camara.rulebooks.base import BaseRulebook, Feature
from camara.rulebooks.monthly import drafting, reminders, replaying
from camara.rulebooks.monthly.statement_xml import statement_xml
from camara.rulebooks.monthly.wants import wants_of
from camara.settlement.charges import Outcome
from camara.settlement.closes import Close
from camara.settlement.gaps import Gaps, Want
from camara.settlement.long_term.contracts import Seller
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement


class MonthlyRulebook(BaseRulebook):
    features: ClassVar[Collection[Feature]] = (Feature.REISSUES,)

    @abstractmethod
    def first_month(self, version: int) -> Month | None:
        """Return the first month that has anything to settle, by that version of the inputs."""

    @abstractmethod
    def calculate(self, close: Close, period: Period, rules: Rules, gaps: Gaps) -> list[Outcome]:
        """Work out a period's contracts. The result means nothing unless `gaps` stays empty."""

    def outcomes(self, close: Close, period: Period, rules: Rules) -> list[Outcome]:
        """Return every contract's outcome, or refuse if an input is missing."""
        gaps = Gaps()
        found = self.calculate(close, period, rules, gaps)
        gaps.refuse_if_any(f"{self.portfolio} {period}")
        return found

    def touched(self, last: Close, close: Close, closed: list[Period]) -> set[Period]:
        """Return the closed periods that what is new since `last` may change."""
        return set(closed)

    def other_wants(self, close: Close, period: Period, rules: Rules) -> Iterable[Want]:
        """List what a period lacks besides what `calculate` finds."""
        return ()

    def sellers(self, version: int) -> Sequence[Seller]:
        """Return the contracts whose money is held while their plants are late."""
        return ()

    def calendar_start(self, version: int) -> Month | None:
        """Return the first month whose business days a close may count."""
        return self.first_month(version)

    @classmethod
    def subtitle(cls, portfolio: str, contract: str) -> str:
        return f"Subasta {portfolio} · Contrato {contract}"

    @classmethod
    def pdf(cls, xml: bytes, mark: str = "") -> bytes:
        from camara.rulebooks.monthly.statement_pdf import statement_pdf  # Slow to load.

        return statement_pdf(xml, cls.subtitle, mark)

    @classmethod
    def lines_in(cls, xml: bytes) -> set[str]:
        return {
            f"{document.get('fuf')} {line.get('ful')} {line.get('importe')} {line.get('iva')}"
            for document in parse_xml(xml).iterfind("{*}Documento")
            for line in document.iterfind("{*}Liquidacion")
        }

    def next_period(self, done: Sequence[Close]) -> Period | None:
        if done:
            return self.after(done[-1].period)
        first = self.first_month(NEWEST)
        return Period(first) if first else None

    def after(self, period: Period) -> Period:
        return Period(period.last_month + 1)

    def closed_periods(self, last: Close, close: Close) -> list[Period]:
        """List the periods through `last`. A corrected contract may add earlier ones."""
        begins = self.first_month(close.input_version) or last.period.last_month
        first = min(self.results(close).first_period(), Period(begins))
        return list(takewhile(lambda each: each <= last.period, periods_from(self, first)))

    def results(self, close: Close) -> Results:
        return Results(self.tx, self.portfolio, close.number)

    def wants(self, periods: Sequence[Period], done: Sequence[Close], version: int) -> list[Want]:
        return wants_of(self, periods, done, version)

    def dates(self, period: Period, issued_on: date) -> Dates:
        """Count from a late statement's real date. An early one hurries nobody."""
        rules, calendar = self.context.rules, self.context.calendar
        start = max(issued_on, period.scheduled_on(rules, calendar))
        return Dates.counted(issued_on, start, rules.deadlines, calendar)

    def close(self, close: Close, done: Sequence[Close], dates: Dates) -> Sequence[Statement]:
        tx, actor = self.tx, self.context.actor
        drafted = drafting.draft(self, close, done, dates)
        release_holds(tx, actor, self.portfolio, dates.issued_on)
        issue(tx, self.context, drafted.heading, drafted.statements, statement_xml)
        post(tx, self.portfolio, actor, drafted.entries)
        return drafted.statements

    def replay(self, close: Close, period: Period) -> Iterator[str]:
        return replaying.compare(self, close, period)

    def amounts(self, period: Period, contract: int, version: int) -> Mapping[str, Decimal]:
        done = closes(self.tx, self.portfolio)
        close = Close(len(done) + 1, period, self.context.today, version)
        rules = self.results(close).rules_for(period, self.context.rules)
        own = (each for each in self.outcomes(close, period, rules) if each.contract == contract)
        return {charge.code: charge.amount for each in own for charge in each.charges}

    def time_to_pay(self, day: date) -> date:
        """Guide 9.4.8."""
        return self.context.calendar.add(day, self.context.rules.deadlines.party_pays)

    def payday_of_invoice(self, due_on: date) -> date:
        """Find the first cycle that the invoice is in time for (Guide 9.4.9)."""
        rules, calendar, today = self.context.rules, self.context.calendar, self.context.today
        days = rules.deadlines
        payday, month = due_on, Month.of(max(today, due_on)) - 2
        while today > calendar.add(payday, days.invoice_latest - days.house_pays):
            statement_day = Period(month).scheduled_on(rules, calendar)
            payday, month = max(payday, calendar.add(statement_day, days.house_pays)), month + 1
        return payday

    def announce(self, since: date) -> None:
        reminders.announce_statements(self, since)
