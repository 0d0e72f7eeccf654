"""A receipt goes to the wrong buyer, the bank takes a line back, and an order comes back."""

from datetime import date
from decimal import Decimal

from camara.app.cases import bank
from camara.app.identifying import Meaning
from camara.app.installation import Installation
from camara.app.today import tasks
from camara.core.calendar import Month
from camara.core.money import total
from camara.core.tasks import Do
from camara.payments.bank_lines import bank_lines, read_line, waiting_lines
from camara.payments.orders import orders
from camara.sandbox import mishaps
from camara.sandbox.book import Book
from camara.sandbox.demo.stage import Report, Stage, Summary
from camara.sandbox.payers import STRANGER, Deposit, debts

_PAYER, _OTHER = "C002", "C003"
_NEVER_MADE = Decimal("250000.00")


def play(installation: Installation, today: date, report: Report) -> Summary:
    first = Month.of(today) - 3
    stage = Stage(installation, Book(first), report)
    stage.begin()
    cycles = stage.settle(first)
    stage.collect(cycles[0].party_pays, but=_PAYER)
    _slip(stage)
    _restated_day(stage)
    for dates in cycles:
        stage.pay(dates.house_pays)
    _returned_order(stage)
    name = stage.portfolio
    return stage.summary(today, [f"report adjustments {name}", f"bank statements {name}", "today"])


def _slip(stage: Stage) -> None:
    owed = total(each.amount for each in debts(stage.installation, stage.portfolio, [_PAYER]))
    stage.transfer([Deposit(STRANGER, owed, "PAGO")])
    _show_today(stage, Do.IDENTIFY)
    with stage.database.snapshot() as tx:
        [line] = map(str, waiting_lines(tx, stage.portfolio))
    bank.identify_line(stage.planner, stage.portfolio, line, Meaning("party", _OTHER))
    stage.say(f"A slip: the planner gives {line} to {_OTHER}, though it is {_PAYER}'s")
    reason = f"It is {_PAYER}'s"
    undo = stage.agree(lambda planner: bank.request_undo(planner, stage.portfolio, line, reason))
    stage.say(f"Approved: {undo.summary}")
    bank.identify_line(stage.planner, stage.portfolio, line, Meaning("party", _PAYER))
    stage.say(f"Gave {line} to {_PAYER}, and stamped {stage.stamp()}")


def _restated_day(stage: Stage) -> None:
    stage.move_to(stage.calendar.add(stage.today, 1))
    stage.transfer([Deposit(_OTHER, _NEVER_MADE, "PAGO")])
    with stage.database.snapshot() as tx:
        *_, line = bank_lines(tx, stage.portfolio)
    stage.say(f"The bank shows {line}, which {_OTHER} never sent. {line.note}")
    mishaps.restate(stage.installation, stage.portfolio, str(line))
    stage.transfer([])
    with stage.database.snapshot() as tx:
        now = read_line(tx, stage.portfolio, str(line))
    stage.say(f"The bank tells that day again. {line} is {now.kind}, and its refund goes with it")


def _returned_order(stage: Stage) -> None:
    stage.move_to(stage.calendar.add(stage.today, 1))
    with stage.database.snapshot() as tx:
        first, *_ = orders(tx, stage.portfolio, status=["settled"])
    mishaps.return_order(stage.installation, stage.portfolio, first.id, "14")
    stage.transfer([])
    _show_today(stage, Do.PAY_AGAIN)
    stage.pay(stage.today)


def _show_today(stage: Stage, do: Do) -> None:
    with stage.database.snapshot() as tx:
        [task] = (n for n in tasks(tx, stage.database, stage.planner.context) if n.do == do)
    stage.say(f"Today says: {task.task} ${task.amount:,}")
