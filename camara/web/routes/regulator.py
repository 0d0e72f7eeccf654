"""The year's report to the regulator."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from camara.app.cases import accounting as cases
from camara.audit import regulator
from camara.core import typed
from camara.core.messages import say
from camara.settlement.periods import Period
from camara.web.declarations import (
    STAFF,
    TREASURY,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    route,
)
from camara.web.parameters import Ask, day
from camara.web.visit import Visit


def _year(text: str) -> int:
    return Period.parse(typed.period(text)).last_month.year


Year = Annotated[int, Ask("Year", "integer", _year)]


@route(Download, "/regulator/{year}/file", STAFF, "The file to send")
def regulator_file(visit: Visit, year: Year) -> Attachment:
    content = regulator.as_a_file(visit.tx, visit.context, year)
    return Attachment(f"informe-{year}.csv", lambda file: file.write(content))


@route(Operation, "/regulator/{year}/filed", TREASURY, "Record its filing")
def record_report_filed(
    visit: Visit,
    year: Year,
    filed_on: Annotated[date, day("Filed on")],
    reference: Annotated[str, Ask("The regulator's receipt")],
) -> Done:
    """The report is kept as it stands now."""
    cases.record_filing(visit.caller, year, filed_on, reference)
    return Done(say("The report of {} is on record as filed.", year), regulator_reports.url())


@route(
    Listing,
    "/regulator/{year}",
    STAFF,
    "Report to the regulator",
    columns="portfolio contract name rfc matter cels since",
    buttons=[record_report_filed, regulator_file],
)
def regulator_report(visit: Visit, year: Year) -> Iterable[object]:
    """The year's CELs and breaches. It is final once the year is closed."""
    return regulator.matters(visit.tx, visit.context, year)


@route(
    Listing,
    "/regulator",
    STAFF,
    "Regulator",
    columns="year regulator filed_on reference file actor",
    newest_first=True,
    actions=[Action(regulator_report)],
)
def regulator_reports(visit: Visit) -> Iterable[object]:
    """Each filing, and the last two years if they have none."""
    filed, blank = (
        regulator.filed_reports(visit.tx),
        dict.fromkeys(regulator_reports.columns.split()),
    )
    years = {visit.context.today.year - 1, visit.context.today.year} - {n.year for n in filed}
    return [*filed, *(blank | {"year": year} for year in sorted(years))]
