"""Three weeks of the daily market, with a re-settlement and a default."""

from datetime import date
from decimal import Decimal

from camara.app.cases.risk import request_draw
from camara.app.follow_up import daily_round
from camara.app.installation import Installation
from camara.billing import listings
from camara.billing.closing import close_next
from camara.core.calendar import DAY, Month, Span
from camara.core.messages import counted
from camara.core.money import total
from camara.folios import HOUSE_KEY, MARKET
from camara.payments.earmarks import concept_of_deposit
from camara.risk import overview
from camara.risk.defaults import defaults
from camara.rulebooks.daily.participants import number_of
from camara.sandbox.book import Book
from camara.sandbox.demo.stage import Report, Stage, Summary
from camara.sandbox.market import Market
from camara.sandbox.payers import Deposit
from camara.settlement.daily.cycle import days_to_carrier
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement

_DEFAULTER = "C002"
_FUND, _GUARANTEE = Decimal("20000000.00"), Decimal("1500000.00")
_WEEK = DAY * 7


def play(installation: Installation, today: date, report: Report) -> Summary:
    monday = today - DAY * today.weekday() - _WEEK * 6
    weeks = [Span(monday + _WEEK * n, monday + _WEEK * (n + 1)) for n in range(3)]
    resettled = weeks[1].start - DAY * days_to_carrier(installation.rules)[1]
    book = Book(Month.of(resettled), sellers=2, buyers=2)
    stage, market = Stage(installation, book, report, MARKET), Market(book)
    stage.move_to(resettled)
    market.write_opening(stage.home / "inputs" / "opening", Span(resettled, today))
    stage.open("opening")
    _settle_an_earlier_day(stage, market, resettled)

    first = _close(stage, market, weeks[0])
    market.write_day(stage.home / "inputs" / "resettlement", resettled, version=1)
    stage.load("resettlement")
    stage.say(f"A meter of G001 read too low on {resettled}: imported that day's version 1")
    by_wednesday = Span(weeks[1].start, first.party_pays - _WEEK + DAY)
    _close(stage, market, by_wednesday)
    _collect(stage, first, but=_DEFAULTER)
    _draw(stage)
    second = _close(stage, market, Span(by_wednesday.end, weeks[1].end))
    by_wednesday = Span(weeks[2].start, second.party_pays - _WEEK + DAY)
    _close(stage, market, by_wednesday)
    stage.pay(first.house_pays)
    _collect(stage, second)
    _cure(stage)
    third = _close(stage, market, Span(by_wednesday.end, weeks[2].end))
    stage.pay(second.house_pays)
    _collect(stage, third)
    stage.pay(third.house_pays)
    with stage.database.snapshot() as tx:
        note = next(row for row in listings.lines(tx, MARKET) if row.ful.endswith("1"))
    return stage.summary(
        today, ["market days", "fund status", "fund standing", f"explain {note.fuf}"]
    )


def _settle_an_earlier_day(stage: Stage, market: Market, day: date) -> None:
    """It is the one that is re-settled, 49 days on."""
    dates = _close(stage, market, Span(day, day + DAY))
    with stage.database.snapshot() as tx:
        concept = concept_of_deposit("guarantee", number_of(tx, _DEFAULTER))
    stage.transfer([Deposit(HOUSE_KEY, _FUND, "FONDO"), Deposit(_DEFAULTER, _GUARANTEE, concept)])
    stage.say(
        f"The working-capital fund has ${_FUND:,}, and {_DEFAULTER} a guarantee of ${_GUARANTEE:,}"
    )
    _collect(stage, dates)
    stage.pay(dates.house_pays)


def _close(stage: Stage, market: Market, days: Span) -> Dates:
    """Each day on the date of its FUECD."""
    statements: list[Statement] = []
    for day in days:
        period = Period.of_day(day)
        stage.move_to(period.scheduled_on(stage.installation.rules, stage.calendar))
        market.write_day(stage.home / "inputs" / str(day), day)
        stage.load(str(day))
        with stage.database.transaction() as tx:
            closed = close_next(tx, stage.installation.context(), MARKET, period)
        statements += closed.statements if closed else ()
    notes = [d for each in statements for d in each.documents if d.fuf.kind != "F"]
    span = " to ".join(dict.fromkeys(map(str, (days.start, days.end - DAY))))
    stage.say(
        f"Closed {span}: issued {counted(len(statements), 'statement')}"
        + f" with {counted(len(notes), 'note')}" * bool(notes)
        + f", stamped {stage.stamp()}, and accepted {stage.receive()}"
    )
    return statements[-1].dates


def _collect(stage: Stage, dates: Dates, but: str = "") -> None:
    stage.collect(dates.party_pays, but, due_by=dates.party_pays)


def _draw(stage: Stage) -> None:
    stage.move_to(stage.today + DAY)
    with stage.database.transaction() as tx:
        daily_round(tx, stage.installation.context(), MARKET)
        [default] = overview.standings(tx, stage.installation.context(), MARKET)
    stage.say(f"{default.party} has not paid ${default.overdue:,}, and is given notice")
    number = int(default.contract)
    request = stage.agree(lambda planner: request_draw(planner, MARKET, number)[0])
    stage.say(f"Approved: {request.summary}")


def _cure(stage: Stage) -> None:
    with stage.database.snapshot() as tx:
        [default] = defaults.defaults(tx, MARKET)
        amount = total(defaults.to_restore(tx, default).values())
    stage.transfer([Deposit(_DEFAULTER, amount, concept_of_deposit("guarantee", default.contract))])
    stage.say(f"{_DEFAULTER} has repaid the fund, and restored ${amount:,} of its guarantee")
