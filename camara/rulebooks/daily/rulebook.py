"""The daily market's rulebook: operating days, paid document by document in weekly cycles."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from camara.billing.interest import bill_interest
from camara.core.calendar import DAY
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.folios import MARKET
from camara.integrations.ecd import read_ecd
from camara.registry.contracts import trust_accounts
from camara.rulebook import SafetyNet
from camara.rulebooks.base import BaseRulebook, Feature
from camara.rulebooks.daily import closing, fund, replaying
from camara.rulebooks.daily.bad_debt import bad_debts
from camara.rulebooks.daily.batches import (
    accounts_awaited,
    first_waiting_day,
    has_charges_from,
    last_reported,
    queue_charges,
    waiting_days,
)
from camara.rulebooks.daily.billed import documents
from camara.rulebooks.daily.days import market_days
from camara.rulebooks.daily.doubts import unbalanced_days
from camara.rulebooks.daily.input_checks import DAILY_CHECKS
from camara.rulebooks.daily.safety_net import MarketNet
from camara.rulebooks.daily.summary import behind, daily_summary
from camara.settlement.closes import Close, times_closed
from camara.settlement.daily import cycle
from camara.settlement.gaps import DoubtfulInput, Gaps, Want
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement


class DailyRulebook(BaseRulebook):
    pays_gross = True  # Billing Manual 5.1.1.
    features = (Feature.COLLATERAL, Feature.REISSUES)
    draws_under = "Billing Manual 5.3.1"
    input_checks = DAILY_CHECKS
    after_import = (queue_charges,)

    @classmethod
    def claims(cls, portfolio: str) -> bool:
        return portfolio == MARKET

    @classmethod
    def pdf(cls, xml: bytes, mark: str = "") -> bytes:
        from camara.rulebooks.daily.pdf import ecd_pdf  # Slow to load.

        return ecd_pdf(xml, mark)

    @classmethod
    def lines_in(cls, xml: bytes) -> set[str]:
        return {
            f"{document.fuf} {line.concept.ful} {line.amount:.2f} {line.iva:.2f}"
            for document in documents(read_ecd(xml))
            for line in document.lines
            if line.amount
        }

    @property
    def safety_net(self) -> SafetyNet:
        return MarketNet(self.tx, self.context)

    def next_period(self, done: Sequence[Close]) -> Period | None:
        """A day comes again when an account's charges arrive after its close."""
        day = first_waiting_day(self.tx, self.context.rules, closing.last_day(done))
        return Period.of_day(day) if day else None

    def why_idle(self) -> RefusedError:
        return RefusedError("{} has no charges that wait. Import daily_charges.", MARKET)

    def after(self, period: Period) -> Period:
        return period.next

    def may_close_unattended(self, period: Period) -> bool:
        """A day waits for its own charges, as its statements can be issued only once."""
        return has_charges_from(self.tx, period.day)

    def wants(self, periods: Sequence[Period], done: Sequence[Close], version: int) -> list[Want]:
        """A missing account holds up nobody: it gets its statement when its charges come."""
        tx, context = self.tx, self.context
        wants = [
            Want(str(day), "", "the calendar", say("{} has not ended", day))
            for day in periods[-1:]
            if day.days.end > context.today
        ]
        for day in periods:
            wants += (
                Want(
                    str(day), "daily_charges", account, say("the charges of {}", day), blocks=False
                )
                for account in accounts_awaited(tx, context.rules, day.day, closing.last_day(done))
            )
        if periods and not times_closed(periods[0], done):
            gaps = Gaps()
            bill_interest(tx, context, MARKET, Close(0, periods[0], context.today, version), gaps)
            wants += gaps.wants(str(periods[0]))
        return wants

    def doubts(self, done: Sequence[Close]) -> Iterable[DoubtfulInput]:
        return unbalanced_days(self.tx)

    def dates(self, period: Period, issued_on: date) -> Dates:
        return closing.weekly_dates(self.context, period, issued_on)

    def close(self, close: Close, done: Sequence[Close], dates: Dates) -> Sequence[Statement]:
        return closing.close_day(self.tx, self.context, close, done, dates)

    def replay(self, close: Close, period: Period) -> Iterator[str]:
        """Compare every line that the close carried, once, under the rules of its own day."""
        if period == close.period:
            yield from replaying.compare(self.tx, self.context, close)

    def time_to_pay(self, day: date) -> date:
        """Billing Manual 4.4.3."""
        return cycle.paydays(day, day, self.context.rules, self.context.calendar)[0]

    def payday_of_invoice(self, due_on: date) -> date:
        context = self.context
        return cycle.payday_of_invoice(due_on, context.today, context.rules, context.calendar)

    def amounts(self, period: Period, contract: int, version: int) -> Mapping[str, Decimal]:
        return last_reported(self.tx, period.day, contract, version)

    def first_payday(self, day: date) -> date:
        return cycle.first_payday(day, self.context.rules, self.context.calendar)

    def arrears(self) -> Mapping[str, str]:
        return {
            debt.party: say("{} is a bad debt that it has not repaid", debt.folio)
            for debt in bad_debts(self.tx)
            if debt.recovered < debt.amount
        }

    def announce(self, since: date) -> None:
        """Give one notice for each day that has ended, in place of one for each statement."""
        clabe, today = trust_accounts(self.tx, self.context.today)[MARKET], self.context.today
        for row in daily_summary(self.tx, since, today - DAY, released_only=True):
            body = say(
                "Statements issued: {}\nFor you to pay: ${:,}\nIn your favour: ${:,}\nYou paid: "
                "${:,}\nWe paid you: ${:,}",
                row.statements,
                row.to_pay,
                row.to_receive,
                row.paid_in,
                row.paid_out,
            )
            if row.to_pay and clabe:
                body += say(
                    "\nPay each document to the CLABE {}, with its FUF as the concept.", clabe
                )
            self.tell(
                f"summary:{row.party}:{row.day}", row.party, say("Summary of {}", row.day), body
            )
        for late in behind(self.tx, self.context):
            if late.lacks == "CFDI":
                subject = say("Your CFDIs have been missing since {}", late.since)
                body = say("If it comes late, your payment moves to the next cycle.")
                self.tell(f"awaited:{late.party}:{late.since}", late.party, subject, body)

    def tasks(self) -> Iterable[Task]:
        yield from fund.tasks(self.tx, self.context)
        waiting = set(map(str, waiting_days(self.tx)))
        for each in (n for n in market_days(self.tx) if not n.neutral and n.day not in waiting):
            day = date.fromisoformat(each.day)
            text = say("The market day {} does not net to zero. Import what it lacks.", day)
            due_on = self.dates(Period.of_day(day), day).house_pays
            yield Task(Do.BALANCE_DAY, text, due_on, MARKET, each.day, abs(each.net + each.iva))
