"""Closing periods, and the statements that they issue."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from decimal import Decimal
from typing import Annotated

from camara import archive
from camara.app import closing as closing_periods
from camara.app.cases import billing as billing_cases
from camara.app.closing import Preview, StalePreviewError
from camara.billing import listings
from camara.billing.backdated import backdated_periods
from camara.billing.closing import next_period
from camara.billing.doubting import billed_in_doubt, open_doubts
from camara.billing.readiness import readiness
from camara.core.errors import NotFoundError
from camara.core.messages import counted, say
from camara.folios import find_folios
from camara.registry.loading import Source
from camara.risk.defaults.suspensions import redirected
from camara.rulebooks import rulebook_of
from camara.rulebooks.base import Feature
from camara.rulebooks.long_term import products
from camara.settlement import periods
from camara.settlement.long_term.schedules import Transfer
from camara.web import shapes
from camara.web.declarations import (
    STAFF,
    TREASURY,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.parameters import (
    Ask,
    File,
    Folio,
    Party,
    Period,
    Portfolio,
    Reason,
    flag,
    number,
    pesos,
)
from camara.web.visit import Visit

Format = Annotated[str, Ask("Format", "select", choices={"pdf": "PDF", "xml": "XML"})]
Year = Annotated[
    int, Ask("Year", "integer", lambda text: periods.Period.parse(text).last_month.year)
]

Seen = Annotated[
    str, Ask("Preview", "hidden", str.upper, "The closing page's `preview`, to close only that.")
]
LINE_COLUMNS = "ful fuf party description amount iva due"


def statement_attachment(
    visit: Visit, portfolio: str, fuec: str, digest: str, format: str
) -> Attachment:
    xml = archive.fetch(visit.tx, digest)
    content = rulebook_of(portfolio).pdf(xml, visit.context.mark) if format == "pdf" else xml
    return Attachment(f"{fuec}.{format}", lambda file: file.write(content))


@route(Page, "/portfolios/{portfolio}/close", TREASURY, "Closing", gives=shapes.CLOSING)
def closing(visit: Visit, portfolio: Portfolio) -> Mapping[str, object]:
    """What the next period still lacks or, if it is ready, the lines that it would issue."""
    context = visit.context
    if not next_period(visit.tx, context, portfolio):
        nothing = dict.fromkeys(("period", "scheduled_on", "summary", "preview"))
        idle = str(context.rulebook(visit.tx, portfolio).why_idle())
        empty = {name: list[object]() for name in ("wants", "lines", "contracts", "doubts")}
        return nothing | empty | {"ready": False, "idle": idle}
    with visit.writing(keep=False) as rehearsal:
        found = readiness(rehearsal.tx, context, portfolio)
    period = found.periods[0]
    shown = Preview((), (), (), open_doubts(visit.tx, context, portfolio, period), "")
    if found.ready:
        shown = closing_periods.preview(visit.installation.database, context, portfolio, period)
    return {
        "period": str(period),
        "scheduled_on": period.scheduled_on(context.rules, context.calendar),
        "ready": found.ready,
        "idle": None,
        "wants": found.wants,
        "summary": next(iter(shown.summaries), None),
        "lines": shown.lines,
        "contracts": shown.contracts,
        "doubts": shown.doubts,
        "preview": shown.digest or None,
    }


@route(
    Operation,
    "/portfolios/{portfolio}/close/{period}",
    TREASURY,
    "Close the period",
    gives=shapes.CLOSED,
)
def close_period(
    visit: Visit, portfolio: Portfolio, period: Period, preview: Seen | None = None
) -> Done:
    """It issues the statements and posts them. Afterwards only a note can change an amount."""
    asked = periods.Period.parse(period)
    doubts = open_doubts(visit.tx, visit.context, portfolio, asked)
    try:
        closed = billing_cases.close_period(visit.caller, portfolio, asked, preview)
    except StalePreviewError as error:
        again = [say("Check the new preview.")]
        return Done(str(error), closing.url(portfolio=portfolio), warnings=again, refused=True)
    issued = statements.url(portfolio=portfolio, period=period)
    if closed is None:
        return Done(say("{} was already closed.", period), issued)
    return Done(
        say("{} is closed, with {}.", period, counted(closed.statements, "statement")),
        issued,
        asdict(closed),
        list(map(billed_in_doubt, doubts)),
    )


@route(Download, "/portfolios/{portfolio}/statements/{fuec}/file", STAFF, "PDF")
def statement_file(
    visit: Visit, portfolio: Portfolio, fuec: Folio, format: Format = "pdf"
) -> Attachment:
    return statement_attachment(
        visit, portfolio, fuec, listings.statement_hash(visit.tx, portfolio, fuec), format
    )


@route(
    Operation,
    "/portfolios/{portfolio}/reissue",
    TREASURY,
    "Reissue a document",
    grave=True,
    needs=Feature.REISSUES,
    gives=shapes.REISSUED,
)
def reissue(
    visit: Visit,
    portfolio: Portfolio,
    fuf: Annotated[str, Ask("FUF", hint="In the daily market, several of one day can be given.")],
    reason: Reason,
    same_amounts: Annotated[bool, flag("Leave changed inputs to the next statement")] = False,
    files: Annotated[list[File], Ask("In the daily market, the right charges", "files")]
    | None = None,
) -> Done:
    """It cancels a document not yet due, and issues it again with all that changes with it."""
    if {each.portfolio for each in find_folios(fuf)} - {portfolio}:
        raise NotFoundError("There is no document {}.", fuf)
    sources = [Source.holding(each.name, each.content) for each in files or ()]
    replaced = billing_cases.reissue(
        visit.caller, fuf.split(","), reason, same_amounts=same_amounts, corrected=sources
    )
    message = say("Reissued {}.", counted(len(replaced), "statement"))
    return Done(message, statements.url(portfolio=portfolio), {"replaced": replaced})


def _backdated(visit: Visit, portfolio: str, period: str) -> list[dict[str, object]]:
    waiting = backdated_periods(visit.tx, portfolio)
    return [asdict(each) for each in waiting if each.period == period]


@route(
    Operation,
    "/portfolios/{portfolio}/backdated/{period}/release",
    TREASURY,
    "Release the period",
    about=_backdated,
    grave=True,
)
def release_backdated(visit: Visit, portfolio: Portfolio, period: Period) -> Done:
    """Its CFDIs are stamped and its debts collected. Never release one that was invoiced by other
    means.
    """
    released = billing_cases.release_periods(visit.caller, portfolio, [period])[period]
    message = (
        say("{} is released.", period)
        if released
        else say("{} does not wait to be released.", period)
    )
    return Done(message, backdated.url(portfolio=portfolio))


@route(
    Listing,
    "/portfolios/{portfolio}/backdated",
    STAFF,
    "Backdated periods",
    columns="period issued statements to_stamp to_collect",
    newest_first=True,
    empty="None waits.",
    actions=[Action(release_backdated)],
)
def backdated(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """Until it is released, nothing of such a period is stamped, notified or overdue."""
    return backdated_periods(visit.tx, portfolio)


@route(Listing, "/portfolios/{portfolio}/statements/lines", STAFF, "Lines", columns=LINE_COLUMNS)
def lines(
    visit: Visit, portfolio: Portfolio, period: Period | None = None, party: Party | None = None
) -> Iterable[object]:
    """A positive amount is paid to the party."""
    return listings.lines(visit.tx, portfolio, period=period, party=party)


@route(
    Listing,
    "/portfolios/{portfolio}/statements",
    STAFF,
    "Statements",
    columns="fuec period party issued due net open",
    newest_first=True,
    empty="No statements.",
    actions=[Action(statement_file)],
    buttons=[lines, reissue, backdated],
)
def statements(
    visit: Visit, portfolio: Portfolio, period: Period | None = None, party: Party | None = None
) -> Iterable[object]:
    """A positive amount is paid to the party."""
    return listings.statements(visit.tx, portfolio, period=period, party=party)


@route(
    Operation,
    "/portfolios/{portfolio}/contracts/advance",
    TREASURY,
    "Grant an advance",
    needs=Feature.CONTRACTS,
    gives=shapes.ADVANCE,
)
def advance(
    visit: Visit,
    portfolio: Portfolio,
    contract: Annotated[int, number("Contract")],
    year: Year,
    cel_price: Annotated[Decimal, pesos("Market price of a CEL")],
    capacity_price: Annotated[Decimal, pesos("Market price of a MW-year")],
) -> Done:
    """A late seller gets the value of a year's CELs and capacity, out of its held balance."""
    prices = {"cel_price": cel_price, "capacity_price": capacity_price}
    amount = billing_cases.grant_advance(visit.caller, portfolio, contract, year, **prices)
    return Done(
        say("The advance is {:,}, with IVA.", amount),
        statements.url(portfolio=portfolio),
        {"amount": amount},
    )


@route(
    Listing,
    "/portfolios/{portfolio}/contracts/obligations",
    STAFF,
    "Product obligations",
    columns="contract party capacity_mw energy_mwh deferred_mwh "
    "cels_owed cels_minimum cels_delivered cels_missing",
    needs=Feature.CONTRACTS,
)
def obligations(visit: Visit, portfolio: Portfolio, year: Year | None = None) -> Iterable[object]:
    """What each seller owes in a year, this one unless you choose another."""
    context = visit.context
    return products.obligations(visit.tx, context.rules, portfolio, year or context.today.year)


@route(
    Listing,
    "/portfolios/{portfolio}/contracts/schedules",
    STAFF,
    "Bilateral transactions",
    columns=" ".join(each.name for each in fields(Transfer)),
    needs=Feature.CONTRACTS,
)
def schedules(visit: Visit, portfolio: Portfolio, period: Period) -> Iterable[object]:
    """From each seller to the house, and on to each buyer."""
    asked = periods.Period.parse(period)
    transfers = products.schedules(visit.tx, visit.context.rules, portfolio, asked)
    return redirected(visit.tx, portfolio, asked, transfers)
