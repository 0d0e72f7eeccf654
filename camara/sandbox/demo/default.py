"""A buyer misses a payment, the sellers are paid on time, and the buyer cures, with interest."""

from datetime import date
from decimal import Decimal
from functools import partial

from camara.app.cases.risk import request_draw, request_lodging
from camara.app.follow_up import daily_round
from camara.app.installation import Installation
from camara.billing import listings
from camara.core.calendar import DAY, Month, anniversary
from camara.core.errors import RefusedError
from camara.core.money import ZERO, rounded
from camara.folios import HOUSE_KEY
from camara.ledger.entries import PESOS
from camara.payments.earmarks import concept_of_deposit
from camara.risk import overview
from camara.risk.collateral.lodging import Paper
from camara.risk.collateral.valuing import valuer_of
from camara.risk.defaults import defaults
from camara.risk.defaults.monitoring import monitor
from camara.sandbox.book import Book
from camara.sandbox.demo.stage import Report, Stage, Summary
from camara.sandbox.payers import Deposit

_DEFAULTER = "C002"
_BANK = "BANCO DE PRUEBA"
_MARGIN = Decimal("1.3")
_IN_CASH = Decimal("2000000.00")


def play(installation: Installation, today: date, report: Report) -> Summary:
    first = Month.of(today) - 3
    stage = Stage(installation, Book(first), report)
    stage.begin()
    stage.book.write_markets(stage.home / "inputs" / "markets", today)
    stage.load("markets")
    _lodge(stage)
    stage.each_day = partial(_watch, stage)
    cycles = stage.settle(first)
    stage.collect(cycles[0].party_pays, but=_DEFAULTER)
    contract = _draw(stage)
    for dates in cycles:
        stage.pay(dates.house_pays)
    _cure(stage, contract)
    stage.cycle(first + 1)
    with stage.database.snapshot() as tx:
        code = installation.rules.charges["late_interest"].code
        [interest] = (each for each in listings.lines(tx, stage.portfolio) if each.code == code)
    stage.say(f"{_DEFAULTER} has paid ${-interest.amount:,} of interest to the reserve fund")
    name = stage.portfolio
    commands = [f"risk minimums {name}", f"risk draws {name}", f"risk stress {name} --prices -40"]
    return stage.summary(today, [*commands, "explain DISPOSICION-1"])


def _lodge(stage: Stage) -> None:
    """Each party lodges somewhat more than its minimum, its guarantee mostly as a letter."""
    with stage.database.snapshot() as tx:
        valuer = valuer_of(tx, stage.installation.context(), stage.portfolio)
        minimums = list(overview.minimums(valuer))
        # A basic supplier needs a guarantee only once the plants have begun to operate.
        later = overview.minimums(
            valuer_of(tx, valuer.context, stage.portfolio, stage.today + DAY * 60)
        )
        minimums = [n if n.minimum_guarantee else m for n, m in zip(minimums, later, strict=True)]
    deposits: list[Deposit] = []
    for each in minimums:
        contract, face = int(each.contract), rounded((each.minimum_guarantee or ZERO) * _MARGIN, 0)
        terms = PESOS, _BANK, "AA", f"SBLC-{each.contract}", anniversary(stage.today, 1)
        _lodge_paper(stage, Paper(contract, "letter", "guarantee", face, *terms))
        if each.minimum_contribution:
            amounts = {
                "guarantee": _IN_CASH,
                "reserve": rounded(each.minimum_contribution * _MARGIN),
            }
            deposits += (
                Deposit(each.party, n, concept_of_deposit(use, contract))
                for use, n in amounts.items()
            )
    stage.transfer(deposits)
    stage.say(f"Lodged {len(minimums)} letters of credit and {len(deposits)} deposits")


def _lodge_paper(stage: Stage, paper: Paper) -> None:
    stage.agree(lambda planner: request_lodging(planner, stage.portfolio, paper))


def _watch(stage: Stage) -> None:
    context = stage.installation.context()
    with stage.database.transaction() as tx:
        daily_round(tx, context, stage.portfolio)
        if problems := monitor(tx, context, stage.portfolio):
            raise RefusedError("\n".join(problems))


def _draw(stage: Stage) -> int:
    stage.move_to(stage.calendar.add(stage.today, 1))
    with stage.database.snapshot() as tx:
        [default] = overview.standings(tx, stage.installation.context(), stage.portfolio)
    stage.say(f"{default.party} has not paid ${default.overdue:,}, and is on the public list")
    contract = int(default.contract)
    request = stage.agree(lambda planner: request_draw(planner, stage.portfolio, contract)[0])
    stage.say(f"Approved: {request.summary}")
    stage.move_to(stage.calendar.add(stage.today, 2))
    with stage.database.snapshot() as tx:
        [claim] = (part for part in overview.draw_parts(tx, stage.portfolio) if part["reference"])
    stage.transfer([Deposit(HOUSE_KEY, Decimal(str(claim["amount"])), str(claim["reference"]))])
    stage.say(f"The letter's issuer paid ${claim['amount']:,}, as the bank's statement shows")
    return contract


def _cure(stage: Stage, contract: int) -> None:
    with stage.database.snapshot() as tx:
        [default] = defaults.defaults(tx, stage.portfolio)
        amount = defaults.to_restore(tx, default)["guarantee"]
    stage.transfer([Deposit(_DEFAULTER, amount, concept_of_deposit("guarantee", contract))])
    stage.say(f"{_DEFAULTER} restored ${amount:,} of its guarantee, which cures its default")
