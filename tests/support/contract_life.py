"""The little book with January closed, and the steps that change its contracts."""

import re
from datetime import date

from camara.contracts import effects
from camara.core.calendar import Month, Span
from camara.ledger.journal import lock_ledger
from camara.sandbox.book import clabe_of
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, table

NEWCOMERS = {"G003": "GEN", "S002": "SSB"}


def tables(**changes):
    """With two parties that have no contract, and a UDI worth one peso."""
    parties = [*map(book.party, book.KINDS)] + [
        book.party(key, kind=kind, rfc=f"NUE150101AA{n}", clabe=clabe_of("002", n))
        for n, (key, kind) in enumerate(NEWCOMERS.items(), 7)
    ]
    udis = "".join(f"\nUDI,{day},1" for day in Span(date(2020, 1, 1), date(2021, 3, 1)))
    indices = book.flat_indices(last=Month(2021, 2)) + udis
    return book.tables(**{"parties": table(*parties), "indices": indices} | changes)


def opened(world, **changes):
    world.today = "2020-02-17"
    world.load(**tables(**changes))
    world.add_treasury()
    book.settle(world, "2020-01")


def curves(as_of, energy):
    rows = (f"energy,{as_of},{year},{energy}" for year in range(2020, 2036))
    return "\n".join(["curve,as_of,year,price", *rows])


def contract(world, command, *arguments):
    return world.run("contract", *command.split(), PORTFOLIO, *arguments, "--user", "planner")


def approve(world, asked):
    assert asked.status == 0, asked.err
    [number] = re.findall("^Request ([0-9]+)", asked.out)
    return world.run("approvals", "approve", number, "--user", "approver")


def carry_out(world, asked):
    done = approve(world, asked)
    assert done.status == 0, done.err


def lodge(world, number, amount, expires="2030-01-01"):
    paper = ("--issuer", "BANCO", "--rating", "AA", "--reference", f"L{number}")
    letter = ("collateral", "letter", PORTFOLIO, number, amount, *paper, "--expires", expires)
    carry_out(world, world.run(*letter, "--user", "planner"))


def follow_up(world):
    """Twice, as it must be safe to repeat. Returns treasury's tasks."""
    context = world.installation.context("planner")
    with world.database.transaction() as tx:
        lock_ledger(tx, PORTFOLIO)
        for _ in range(2):
            effects.follow_up(tx, context, PORTFOLIO)
        return [each.task for each in effects.tasks(tx, context, PORTFOLIO)]


def billed(world, period, code="A0101"):
    """Each contract's amount, with its corrections."""
    rows = world.sql(
        "SELECT contract, sum(amount) FROM statement_line "
        "WHERE (period, code) = (:period, :code) GROUP BY 1",
        period=period,
        code=code,
    )
    return {number: str(amount) for number, amount in rows}


def check_books(world):
    world.ok("verify")
    world.ok("replay", PORTFOLIO)
