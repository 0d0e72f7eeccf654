"""Checking a line: its explanation, its hours, its workbook, and a party's own readings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Annotated, Any

from camara.app.cases import billing as billing_cases
from camara.audit.explaining.explain import explain_to_party
from camara.audit.workings import lines
from camara.core.messages import counted, say
from camara.core.translation import Translator
from camara.registry.loading import Source
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    STAFF,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    route,
)
from camara.web.language import translated
from camara.web.parameters import Ask, File, Folio, day
from camara.web.routes.disputes import open_my_dispute
from camara.web.visit import Visit

OnlyOn = Annotated[date, day("Only this day")]


def _workbook(visit: Visit, folio: str, party: str | None) -> Attachment:
    return Attachment(
        f"{folio}.xlsx", partial(lines.write_lines, visit.tx, visit.context, folio, party)
    )


@route(Download, "/explain/{folio}/workbook", STAFF, "Workbook with formulas")
def workbook(visit: Visit, folio: Folio) -> Attachment:
    """A statement, a document or a line, calculated by a spreadsheet's own formulas."""
    return _workbook(visit, folio, None)


@route(Download, "/me/lines/{folio}/workbook", PARTICIPANT, "Workbook with formulas")
def my_workbook(visit: Visit, folio: Folio) -> Attachment:
    """A statement, a document or a line, calculated by a spreadsheet's own formulas."""
    return _workbook(visit, folio, visit.party)


@route(Page, "/me/lines/{folio}", PARTICIPANT, "Explanation", gives=shapes.MY_LINE)
def my_line(visit: Visit, folio: Folio) -> Mapping[str, object]:
    """How this line was calculated, and from which inputs."""
    sources = lines.sources_of(visit.tx, visit.context, folio, visit.party)
    found = explain_to_party(visit.tx, sources.portfolio, sources.line)
    table = sources.metering.table.name if sources.metering else None
    return asdict(found) | {
        "hours_in": table,
        "takes_readings": bool(table and not sources.period.annual),
    }


def _about(visit: Visit, folio: str) -> list[dict[str, object]]:
    line = lines.sources_of(visit.tx, visit.context, folio, visit.party).line
    return [{"ful": line.ful, "period": line.period, "amount": line.amount}]


@route(
    Operation,
    "/me/lines/{folio}/readings",
    PARTICIPANT,
    "Compare my readings",
    about=_about,
    gives=shapes.READINGS,
)
def compare_my_readings(
    visit: Visit,
    folio: Folio,
    file: Annotated[
        File, Ask("File", "file", hint="Download this line's hours, and put in your own readings.")
    ],
) -> Done:
    """See which hours differ from your own meter, and what they are worth. Nothing is changed."""
    source = Source.holding(file.name, file.content)
    found = billing_cases.compare_readings(visit.caller, folio, source)
    data = {"worth": found.worth, "hours": list(map(asdict, found.hours))}
    lacking = (
        [say("The file lacks {}, which are not compared.", counted(found.lacking, "hour"))]
        if found.lacking
        else []
    )
    if not found.hours:
        return Done(say("No hour differs."), my_line.url(folio=folio), data, lacking)
    message = say("Hours that differ: {}, worth {:,} before IVA.", len(found.hours), found.worth)
    claim = translated(visit, say("{!t} My readings are the file {}.", message, source.sha256))
    return Done(message, open_my_dispute.url(folio=folio, claim=claim), data, lacking)


def _hourly(path: str, owner: str, columns: str) -> Callable[[Callable[..., Any]], Listing]:
    """Its download is in the form of its input table, so that it can be sent back."""
    return route(
        Listing,
        f"/me/lines/{{folio}}/{path}",
        PARTICIPANT,
        "Hours",
        columns=f"{owner} date hour {columns} folio claim",
        only_in_files=f"{owner} folio claim",
        empty="This line has no hours, or none on that day.",
        actions=[Action(open_my_dispute)],
        buttons=[compare_my_readings, my_workbook],
    )


def _hours(visit: Visit, folio: str, table: str, on: date | None) -> Iterator[object]:
    metering = lines.sources_of(visit.tx, visit.context, folio, visit.party).metering
    has_them = metering and metering.table.name == table
    for (its_day, hour), row in metering.hours.items() if metering and has_them else ():
        if on in (None, its_day):
            claim = Translator(visit.language)(say("Hour {} of {}:", hour, its_day))
            yield {**row, "folio": folio, "claim": claim}


@_hourly("hours", "portfolio contract", "mwh avoided_mwh price factor")
def my_hours(visit: Visit, folio: Folio, on: OnlyOn | None = None) -> Iterable[object]:
    """The readings and prices as they stood when this line was calculated."""
    return _hours(visit, folio, "meter", on)


@_hourly("deliveries", "agreement", "mode scheduled_mwh delivered_mwh offered_price ctcp")
def my_deliveries(visit: Visit, folio: Folio, on: OnlyOn | None = None) -> Iterable[object]:
    """The readings and prices as they stood when this line was calculated."""
    return _hours(visit, folio, "surplus_deliveries", on)
