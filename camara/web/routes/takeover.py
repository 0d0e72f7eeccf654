"""Taking over a running portfolio, comparing it with the system before, and trying the set-up."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Annotated

from camara import archive
from camara.app import taking_over
from camara.app.cases import takeovers as takeovers_cases
from camara.app.doctor import examine_opened
from camara.app.doctor.findings import Outcome
from camara.billing.history import takeover_of
from camara.billing.results import closes
from camara.core.calendar import Month
from camara.core.errors import NotFoundError
from camara.core.messages import counted, say
from camara.registry.loading import Source
from camara.rulebooks.base import Feature
from camara.takeover import comparing
from camara.takeover.report import TABLES
from camara.web import shapes
from camara.web.declarations import (
    ADMIN,
    STAFF,
    TREASURY,
    Attachment,
    Done,
    Download,
    Operation,
    Page,
    Rule,
    route,
)
from camara.web.parameters import Ask, File, Portfolio, flag
from camara.web.routes.approvals import requested
from camara.web.visit import Visit

_TAKEOVER = "/portfolios/{portfolio}/takeover"
_MOST_SHOWN = 500
Start = Annotated[Month, Ask("From the first of", parse=Month.parse, hint="A month, as YYYY-MM.")]
Folder = Annotated[
    list[File],
    Ask(
        "Files", "files", hint="What was billed, what is open, cash, papers, CFDIs and statements."
    ),
]


def sources_of(files: Sequence[File] | None) -> list[Source]:
    """A PDF is only something to read."""
    data = (each for each in files or () if not each.name.lower().endswith(".pdf"))
    return [Source.holding(each.name, each.content) for each in data]


@route(
    Operation,
    f"{_TAKEOVER}/ask",
    TREASURY,
    "Ask to take over",
    gives=shapes.TAKEOVER_ASKED,
    needs=Feature.CONTRACTS,
)
def ask_takeover(
    visit: Visit,
    portfolio: Portfolio,
    start: Start,
    files: Folder | None = None,
    bill_differences: Annotated[
        bool, flag("Bill what history billed otherwise than we do")
    ] = False,
    dry_run: Annotated[bool, flag("Only show the report, and ask nothing")] = False,
) -> Done:
    """The periods before that month are history. Nothing changes until someone else approves."""
    asked = taking_over.Asked(start, sources_of(files), bill_differences)
    page = takeover.url(portfolio=portfolio)
    if not dry_run:
        done = requested(takeovers_cases.request_takeover(visit.caller, portfolio, asked), page)
        return replace(done, data={**done.data, **{name: [] for name in TABLES}})
    report = takeovers_cases.rehearse_takeover(visit.caller, portfolio, asked)
    tables = {name: [asdict(row) for row in getattr(report, name)] for name in TABLES}
    return Done(
        say("A dry run: nothing was stored."), page, {"request": None, **tables}, report.warnings
    )


@route(Download, f"{_TAKEOVER}/report", STAFF, "The report, to sign", needs=Feature.CONTRACTS)
def takeover_report(visit: Visit, portfolio: Portfolio) -> Attachment:
    request, _ = taking_over.stored_report(visit.tx, portfolio)
    content = archive.fetch(visit.tx, str(request.file))
    return Attachment(
        f"takeover-{portfolio}-{request.number}.pdf", lambda file: file.write(content)
    )


@route(
    Operation, "/portfolios/{portfolio}/compare", TREASURY, "Compare lines", gives=shapes.COMPARED
)
def compare(
    visit: Visit,
    portfolio: Portfolio,
    file: Annotated[
        File, Ask("File", "file", hint="With amount, and either ful or contract, period and code.")
    ],
) -> Done:
    """Compare another system's lines with ours, over the periods that its table covers."""
    found = comparing.compare(visit.tx, portfolio, Source.holding(file.name, file.content))
    rows = [asdict(each) | {"steps": each.workings} for each in found.mismatches[:_MOST_SHOWN]]
    message, warnings = say("Compared {}.", counted(found.lines, "line")), []
    if found.mismatches:
        warnings.append(
            say("{:,} do not agree, of which {:,} are listed.", len(found.mismatches), len(rows))
        )
    else:
        message = say("{!t} All agree.", message)
    data = {"differing": len(found.mismatches), "mismatches": rows}
    return Done(message, takeover.url(portfolio=portfolio), data, warnings)


@route(Page, _TAKEOVER, STAFF, "Takeover", gives=shapes.TAKEOVER, needs=Feature.CONTRACTS)
def takeover(visit: Visit, portfolio: Portfolio) -> Mapping[str, object]:
    """A portfolio that has been running comes in with its history, and nothing is sent twice."""
    is_new = not (takeover_of(visit.tx, portfolio) or closes(visit.tx, portfolio))
    try:
        request, report = taking_over.stored_report(visit.tx, portfolio)
    except NotFoundError:
        return {"may_be_asked": is_new, "number": None, "state": None, "report": None}
    return {
        "may_be_asked": is_new,
        "number": request.number,
        "state": request.state,
        "report": report,
    }


@route(
    Operation,
    "/doctor",
    Rule(TREASURY.roles | ADMIN.roles),
    "Try the set-up",
    gives=shapes.EXAMINED,
)
def doctor(visit: Visit) -> Done:
    """It tries every connection, key and control. It moves no money, and stamps nothing."""
    found = list(examine_opened(visit.installation))
    failed, warned = (
        [n for n in found if n.result == each] for each in (Outcome.FAILED, Outcome.WARNING)
    )
    told = [say("{!t}: {!t}", each.check, each.finding) for each in (*failed, *warned)]
    message = say("Tried {}.", counted(sum(n.result != Outcome.NOT_TRIED for n in found), "check"))
    return Done(message, "/", {"findings": list(map(asdict, found))}, told, failed=bool(failed))
