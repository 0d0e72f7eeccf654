"""The whole house at a glance: portfolios, search, notices, jobs and the log."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated

from camara.app import job_runs
from camara.app.cases import people as people_cases
from camara.audit import position as positions
from camara.audit.action_log import told_actions
from camara.audit.cash_flow import monthly_flows, weekly_dues
from camara.audit.search import search as find
from camara.core.errors import FieldsError
from camara.core.messages import counted, say
from camara.core.money import total
from camara.jobs import scheduler
from camara.notices import notices as notices_to
from camara.registry.contracts import trust_accounts
from camara.web import shapes
from camara.web.declarations import (
    ADMIN,
    PARTICIPANT,
    STAFF,
    TREASURY,
    Done,
    Listing,
    Operation,
    Page,
    Rule,
    route,
)
from camara.web.parameters import Ask, First, Party, Portfolio, day, number
from camara.web.routes.approvals import approvals, requested
from camara.web.visit import Visit


@route(
    Listing,
    "/portfolios",
    STAFF,
    "Portfolios",
    columns="portfolio closed_through cash owes overdue is_owed neutral",
    empty="No portfolio has been loaded.",
)
def overview(visit: Visit) -> Iterator[Mapping[str, object]]:
    for name in trust_accounts(visit.tx):
        found = positions.position(visit.tx, visit.context, name)
        sums = {
            each: total(getattr(party, each) for party in found.parties)
            for each in ("owes", "overdue", "is_owed")
        }
        yield sums | {
            "portfolio": name,
            "closed_through": found.closed_through,
            "cash": found.cash.bank,
            "neutral": found.neutral,
        }


@route(Page, "/portfolios/{portfolio}/position", STAFF, "Position", gives=shapes.POSITION)
def position(visit: Visit, portfolio: Portfolio) -> Mapping[str, object]:
    """Who owes what, whose the cash is, and whether the house is neutral."""
    tx, context = visit.tx, visit.context
    found = positions.position(tx, context, portfolio)
    return {
        **found.as_shown(),
        "months": monthly_flows(tx, portfolio, context.today),
        "weeks": weekly_dues(tx, portfolio, context.today),
    }


@route(
    Listing,
    "/search",
    Rule(STAFF.roles | PARTICIPANT.roles),
    "Search",
    columns="kind folio portfolio party date amount",
    empty="Nothing was found.",
)
def search(
    visit: Visit, q: Annotated[str, Ask("Folio, name or amount", "search")]
) -> Iterable[object]:
    return find(visit.tx, q, visit.user.party)


@route(Operation, "/notices/announce", TREASURY, "Write to every party")
def announce(
    visit: Visit,
    subject: Annotated[str, Ask("Subject")],
    body: Annotated[str, Ask("Text", hint="In Spanish.")],
    due_from: Annotated[date, day("Move every due date from this day on")] | None = None,
    business_days: Annotated[int, number("By so many business days")] = 0,
) -> Done:
    """For a contingency. It stays in view until it is opened. New dates take a second person."""
    if due_from:
        asked = people_cases.request_postponement(
            visit.caller, subject, body, due_from, business_days
        )
        return replace(requested(asked, approvals.url()), data={})
    if business_days:
        raise FieldsError({"due_from": say("This is required.")})
    told = people_cases.announce(visit.caller, subject, body)
    return Done(say("Parties told: {:,}.", told), notices.url())


@route(
    Listing,
    "/notices",
    STAFF,
    "Notices",
    buttons=[announce],
    columns="raised_on subject body opened_by opened_at",
    newest_first=True,
    empty="No notices.",
)
def notices(visit: Visit, party: Party | None = None) -> Iterable[object]:
    """Treasury's, or those sent to a party."""
    return notices_to(visit.tx, party)


@route(Operation, "/jobs/run", TREASURY, "Run what is due")
def run_jobs(visit: Visit) -> Done:
    """It does now what the scheduler would do next, and tries again what has failed."""
    lines = scheduler.run_jobs(visit.caller, retry_now=True)
    failed = [
        say("The job {!t} failed: {!t}", line.job, line.note)
        for line in lines
        if line.state == "failed"
    ]
    return Done(
        say("Ran {}.", counted(len(lines), "job")), jobs.url(), warnings=failed, failed=bool(failed)
    )


@route(
    Listing,
    "/jobs/history",
    STAFF,
    "History of jobs",
    columns="ran_at job subject period state attempts note",
    newest_first=True,
)
def job_history(visit: Visit) -> Iterable[object]:
    return job_runs.history(visit.tx, 5000)


@route(
    Listing,
    "/jobs",
    STAFF,
    "Jobs",
    columns="job subject period state note",
    buttons=[run_jobs, job_history],
)
def jobs(visit: Visit) -> Iterable[object]:
    """How each job last went, and what comes next."""
    return scheduler.overview(visit.installation)


@route(
    Listing,
    "/log",
    Rule(STAFF.roles | ADMIN.roles),
    "Log of actions",
    columns="done_at actor action portfolio detail sentence",
    only_in_files="action detail",
    newest_first=True,
)
def log(
    visit: Visit, actor: Annotated[str, Ask("User")] | None = None, since: First | None = None
) -> Iterable[object]:
    """Who did what. Nothing in it can be changed."""
    return told_actions(visit.tx, actor, since, for_staff=STAFF.allows(visit.user))
