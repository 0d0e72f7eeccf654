"""Taking over seven years of a portfolio of 16 plants, with every line that it was billed."""

from collections.abc import Iterator
from datetime import date

from benchmarks.harness import Bench, Figure, timed
from camara.access.users import Role, user_named
from camara.app.cases import approvals, takeovers
from camara.app.files import find_files
from camara.app.importing import import_all
from camara.app.taking_over import Asked
from camara.app.use_case import Caller
from camara.core.calendar import Month
from camara.sandbox.book import Book
from camara.sandbox.people import add_person
from camara.sandbox.predecessor import write_folder

YEARS, PLANTS, FIRST = 7, 16, Month(2020, 1)
_MOST_SECONDS = 300


def figures(bench: Bench) -> Iterator[Figure]:
    book, start = Book(FIRST, sellers=PLANTS, with_firm_plants=False), FIRST + 12 * YEARS
    with bench.sandbox(date(start.year, 1, 20)) as here:
        inputs, folder = here.settings.home / "inputs", here.settings.home / "takeover"
        book.write_contracts(inputs / "contracts")
        for month in FIRST.through(start - 1):
            book.write_month(inputs / str(month), month)
        importing = timed(lambda: import_all(here, here.context(), find_files([inputs]).sources))
        write_folder(here, book.portfolio, start, folder)
        with here.database.transaction() as tx:
            people = [add_person(tx, here.vault, n, Role.TREASURY) for n in ("planner", "approver")]
            planner, approver = (Caller(here, user_named(tx, n.name), lambda: None) for n in people)

        def take_over() -> None:
            asked = Asked(start, find_files([folder]).sources)
            approvals.approve(
                approver, takeovers.request_takeover(planner, book.portfolio, asked).number
            )

        taking_over = timed(take_over)
    work = f"Asking for and approving the takeover of {YEARS} years of {PLANTS} plants"
    yield Figure(
        work, taking_over, importing, "importing their inputs", at_most=10, under=_MOST_SECONDS
    )
