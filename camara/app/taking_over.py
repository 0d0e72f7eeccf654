"""A takeover as people ask for it: a rehearsal, a request that keeps its folder, and its approval.

A novation opens its books in the same way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from pydantic import TypeAdapter

from camara import archive
from camara.access import requests
from camara.access.requests import Request
from camara.app.banks import file_reader
from camara.app.files import bank_content, is_cfdi, upload_of
from camara.app.importing import import_files
from camara.app.unpacking import unpacked
from camara.billing.history import TAKEOVER
from camara.config.settings import Settings
from camara.context import Context
from camara.contracts import novation
from camara.core.calendar import Month
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import counted, joined, say
from camara.core.money import total
from camara.db.database import Tx, as_json
from camara.db.wording import keep_wording
from camara.integrations.tables.specs_takeover import CARRIED, TAKEOVER_SPECS
from camara.registry.listed_rows import read_rows
from camara.registry.loading import Source
from camara.takeover.carried import first_year
from camara.takeover.folder import Folder
from camara.takeover.opening import Joining, Opening, Progress, open_books
from camara.takeover.report import Report

MAX_FOLDER_BYTES = 512 * 2**20


@dataclass(frozen=True, slots=True)
class Asked:
    start: Month
    sources: Sequence[Source] = ()
    bills_differences: bool = False
    progress: Progress = lambda _done, _of: None


def rehearse(tx: Tx, context: Context, settings: Settings, portfolio: str, asked: Asked) -> Report:
    """Show what a takeover would do. It really is done, and then undone."""
    with tx.attempt(keep=False):
        return open_books(tx, context, portfolio, _opening(tx, context, settings, asked))


def request_takeover(
    tx: Tx, context: Context, settings: Settings, portfolio: str, asked: Asked
) -> Request:
    """Asking for the same again gives the same request, also once it is approved."""
    content = {"portfolio": portfolio, "start": str(asked.start), **_of_the_folder(asked)}
    tx.lock(f"takeover of {portfolio}")
    for other in requests.like(tx, TAKEOVER, {"portfolio": portfolio}):
        if all(other.content[name] == value for name, value in content.items()):
            return other
        if other.state == "pending":
            raise RefusedError(
                "Request {} for {} still waits. Withdraw it first.", other.number, portfolio
            )
    report = rehearse(tx, context, settings, portfolio, asked)
    what = say("Take over {} from {}", portfolio, asked.start)
    kept = _keep(tx, context, asked, report)
    return requests.ask(tx, context, TAKEOVER, _summary(what, report), content, besides=kept)


def apply_takeover(
    tx: Tx, context: Context, settings: Settings, request: Request, progress: Progress
) -> None:
    opening = _opening(tx, context, settings, _as_asked(tx, request, progress))
    _check_same(request, open_books(tx, context, request.content["portfolio"], opening))


def request_novation(
    tx: Tx,
    context: Context,
    settings: Settings,
    portfolio: str,
    asked: Asked,
    *,
    with_history: bool,
) -> Request:
    """The year so far is history if there is a folder, or if any of its readings is loaded."""
    what, content = novation.agreed(tx, context, portfolio, asked.start)
    has_past = asked.sources or novation.has_readings_before(tx, portfolio, asked.start)
    content = {**content, **_of_the_folder(asked), "history": bool(with_history and has_past)}
    with tx.attempt(keep=False):
        report = _novate(tx, context, settings, content, asked)
    kept = _keep(tx, context, asked, report)
    summary = _summary(what, report) if content["history"] else what
    request = requests.ask(tx, context, novation.NOVATION, summary, content, besides=kept)
    requests.check_is_alone(tx, request, {"portfolio": portfolio}, portfolio)
    return request


def apply_novation(
    tx: Tx, context: Context, settings: Settings, request: Request, progress: Progress
) -> None:
    asked = _as_asked(tx, request, progress)
    _, content = novation.agreed(tx, context, request.content["portfolio"], asked.start)
    requests.check_same(request, content)
    novation.record_novation(tx, context, request)
    report = _novate(tx, context, settings, request.content, asked)
    # Until it starts, more of its history ends with every month.
    if asked.sources:
        _check_same(request, report)


def stored_report(tx: Tx, portfolio: str, number: int | None = None) -> tuple[Request, Report]:
    """Return a request to open a portfolio's books, by default the last, with its report."""
    own = [n for n in requests.requests(tx) if "report" in n.content]
    own = [n for n in own if n.content["portfolio"] == portfolio and number in (None, n.number)]
    if not own:
        raise NotFoundError("Nobody has asked to take over {}.", portfolio)
    return own[-1], TypeAdapter(Report).validate_json(archive.fetch(tx, own[-1].content["report"]))


def as_pdf(context: Context, report: Report) -> bytes:
    from camara.takeover.report_pdf import report_pdf  # Slow to load.

    return report_pdf(report, context.house.name, context.mark)


def _novate(
    tx: Tx, context: Context, settings: Settings, content: Mapping[str, Any], asked: Asked
) -> Report:
    portfolio, opening = content["portfolio"], _opening(tx, context, settings, asked)
    first = asked.start
    if content.get("history"):
        first = Month(min(first_year(opening.folder.rows(CARRIED)) or first.year, first.year), 1)
    balances = novation.begin(tx, context, portfolio, asked.start, first)
    return open_books(tx, context, portfolio, opening, Joining(balances, are_all=not asked.sources))


def _opening(tx: Tx, context: Context, settings: Settings, asked: Asked) -> Opening:
    maps = file_reader(settings).maps
    sources = unpacked(asked.sources).data
    cfdis = [each for each in sources if is_cfdi(each)]
    others = [each for each in sources if not is_cfdi(each)]
    statements = [each for each in others if bank_content(each, maps) is not None]
    folder = Folder(
        read_rows([each for each in others if each not in statements], TAKEOVER_SPECS),
        list(map(upload_of, cfdis)),
    )

    def book_statements() -> None:
        received = import_files(tx, context, statements, settings=settings).bank_files
        for file in (each for each in received if each.state == "quarantined"):
            raise InputError("{}: {!t}", file.name, file.note)

    return Opening(
        asked.start,
        folder,
        asked.bills_differences,
        book_statements if statements else lambda: None,
        [settings.read(path) for path in settings.cfdi.authorities] if cfdis else [],
        asked.progress,
    )


def _of_the_folder(asked: Asked) -> dict[str, object]:
    files = sorted({each.sha256 for each in asked.sources})
    return {"files": files, "bills_differences": asked.bills_differences}


def _keep(tx: Tx, context: Context, asked: Asked, report: Report) -> dict[str, object]:
    """Archive the folder and the report, and return what finds them again."""
    size = 0
    for source in asked.sources:
        with source.open() as file:
            content = file.read()
        if (size := size + len(content)) > MAX_FOLDER_BYTES:
            raise InputError("A takeover's folder may hold {} MiB.", MAX_FOLDER_BYTES // 2**20)
        if archive.keep(tx, content) != source.sha256:
            raise InputError("{} changed while it was being read.", source.name)
    keep_wording(tx, *report.warnings)
    return {
        "names": [(each.name, each.sha256) for each in asked.sources],
        "does": report.digest,
        "report": archive.keep(tx, as_json(asdict(report)).encode()),
        "evidence": archive.keep(tx, as_pdf(context, report)),
    }


def _as_asked(tx: Tx, request: Request, progress: Progress) -> Asked:
    content = request.content
    sources = [Source.holding(name, archive.fetch(tx, n)) for name, n in content.get("names", ())]
    bills_differences = content.get("bills_differences", False)
    return Asked(Month.parse(content["start"]), sources, bills_differences, progress)


def _check_same(request: Request, report: Report) -> None:
    requests.check_same(request, {"does": report.digest})


def _summary(what: str, report: Report) -> str:
    differing = [each for each in report.differences if each.difference]
    figures = say(
        "{!t}, with {} of history. The parties owe {:,} and are owed {:,}, and the bank holds "
        "{:,}.",
        what,
        counted(report.periods, "period"),
        total(each.owes for each in report.parties),
        total(each.is_owed + each.held for each in report.parties),
        report.cash[-1].in_the_books,
    )
    billed = say(
        "Billed otherwise than we calculate: {}. The next statements bill the difference."
        if report.bills_differences
        else "Billed otherwise than we calculate: {}. The difference is not billed.",
        counted(len(differing), "line"),
    )
    return joined(" ", [figures, *([billed] if differing else []), *report.warnings])
