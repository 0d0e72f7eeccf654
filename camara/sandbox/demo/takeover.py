"""A portfolio that another system has run for months is taken over, and pays its first run."""

from datetime import date

from camara.app.cases import takeovers
from camara.app.files import find_files
from camara.app.installation import Installation
from camara.app.taking_over import Asked
from camara.core.calendar import Month
from camara.sandbox.book import Book
from camara.sandbox.demo.stage import Report, Stage, Summary
from camara.sandbox.predecessor import write_folder
from camara.settlement.periods import Period

HISTORY_MONTHS = 5


def play(installation: Installation, today: date, report: Report) -> Summary:
    start = Month.of(today) - 2
    stage = Stage(installation, Book(start - HISTORY_MONTHS), report)
    last = Period(start - 1, annual=start.number == 1)
    stage.move_to(stage.calendar.add(last.scheduled_on(installation.rules, stage.calendar), 3))
    _import_history(stage, start)
    folder = stage.home / "takeover"
    write_folder(stage.installation, stage.portfolio, start, folder)
    stage.say("The old system hands over its lines, its open invoices, their CFDIs and its cash")

    asked = Asked(start, find_files([folder]).sources)
    request = stage.agree(
        lambda planner: takeovers.request_takeover(planner, stage.portfolio, asked)
    )
    stage.say(f"Approved: {request.summary}")
    stage.say(f"Nothing of history is invoiced again: stamped {stage.stamp()}")
    stage.collect(stage.calendar.add(stage.today, 2))
    stage.pay(stage.calendar.add(stage.today, 5))
    stage.cycle(start)
    name = stage.portfolio
    return stage.summary(
        today, [f"compare {name} {folder / 'billed_lines.csv'}", f"cfdi list {name}"]
    )


def _import_history(stage: Stage, start: Month) -> None:
    book, inputs = stage.book, stage.home / "inputs" / "history"
    book.write_contracts(inputs / "contracts")
    for month in book.first_month.through(start - 1):
        book.write_month(inputs / str(month), month)
    stage.add_people_and_load("history")
    stage.say(f"Imported {stage.portfolio}, which has run since {book.first_month}")
