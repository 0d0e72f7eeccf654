"""The latest three months that are wholly paid by today."""

from datetime import date

from camara.app.installation import Installation
from camara.core.calendar import Month
from camara.sandbox.book import Book
from camara.sandbox.demo.stage import Report, Stage, Summary

MONTHS = 3


def play(installation: Installation, today: date, report: Report) -> Summary:
    first = Month.of(today) - MONTHS - 1
    stage = Stage(installation, Book(first), report)
    stage.begin()
    for month in first.through(first + MONTHS - 1):
        stage.cycle(month, with_a_mistake=month == first)
    return stage.summary(today, [f"cfdi list {stage.portfolio}", f"pay status {stage.portfolio}"])
