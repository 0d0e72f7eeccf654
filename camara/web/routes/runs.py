"""Payment runs: one person plans, another approves, and then it is sent."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import Annotated

from camara.app.cases import accounts as accounts_cases
from camara.app.cases import paying as paying_cases
from camara.core.messages import counted, say
from camara.payments import orders, outbox, proofs
from camara.payments.by_hand import handover_of
from camara.payments.holding import held_back
from camara.payments.proposal import propose
from camara.payments.refunds import refunds_in
from camara.payments.run_approvals import approvals_lacking, approvers_of
from camara.payments.run_review import remarks_on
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
from camara.web.parameters import Ask, Code, Folio, Portfolio, Reason, day, number
from camara.web.routes.inputs import upload_inputs
from camara.web.visit import Visit

Run = Annotated[int, number("Run")]
_MOST_REASONS = 3


def _summary(run: orders.Run) -> dict[str, object]:
    shown = ("status", "delivery", "pay_on", "planned_by", "approved_by", "total", "note")
    return {"run": run.number} | {name: getattr(run, name) for name in shown}


def _about(visit: Visit, portfolio: str, run: int) -> list[dict[str, object]]:
    return [_summary(orders.read_run(visit.tx, portfolio, run))]


def _standing(run: orders.Run) -> str:
    if run.status == "planned":
        return say("Run {} is planned.", run.number)
    return say("Run {} is approved." if run.status == "approved" else "Run {} is sent.", run.number)


def _done(
    run: orders.Run, message: str, warnings: Sequence[str] = (), *, failed: bool = False
) -> Done:
    page = run_page.url(portfolio=run.portfolio, run=run.number)
    if run.status == "void":
        return Done(say("{} is void: {!t}. Plan a new one.", run, run.note), page, refused=True)
    return Done(message, page, _summary(run), warnings, failed=failed)


@route(Operation, "/portfolios/{portfolio}/runs/plan", TREASURY, "Plan a run", gives=shapes.RUN)
def plan_run(
    visit: Visit,
    portfolio: Portfolio,
    on: Annotated[date, day("Day of payment", "If empty, the first business day from today.")]
    | None = None,
) -> Done:
    """It takes all that is due and may be paid. Someone else must then approve it."""
    plan, warnings = paying_cases.plan_run(visit.caller, portfolio, on)
    if plan.run is None:
        why = [say("{}: {!t}", each.folio, each.reason) for each in plan.left_out[:_MOST_REASONS]]
        goes_to = (left_out if why else runs).url(portfolio=portfolio)
        return Done(say("There is nothing to pay."), goes_to, {"run": None}, why)
    return _done(plan.run, _standing(plan.run), warnings)


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/approve",
    TREASURY,
    "Approve the run",
    about=_about,
    approves=True,
    gives=shapes.RUN,
)
def approve_run(visit: Visit, portfolio: Portfolio, run: Run, code: Code | None = None) -> Done:
    """You approve exactly these orders. Any later change voids the approval."""
    approved = paying_cases.approve_run(visit.caller_with(code), portfolio, run)
    if approved.status == "planned":
        lacking = counted(approvals_lacking(visit.tx, visit.context, approved), "approval")
        more = [say("A run of this amount needs {} more.", lacking)]
        return _done(approved, say("Your approval of run {} is recorded.", run), more)
    return _done(approved, _standing(approved))


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/send",
    TREASURY,
    "Send to the bank",
    about=_about,
    gives=shapes.RUN,
)
def send_run(visit: Visit, portfolio: Portfolio, run: Run) -> Done:
    """The money leaves. However often you ask, it is sent only once."""
    sent = paying_cases.send_run(visit.caller, portfolio, run)
    rejected = [each for each in sent.run.orders if each.status in ("rejected", "returned")]
    if sent.run.delivery == "delivered" and rejected:
        told = [say("Order {} was {!t}: {!t}", n.id, n.status, n.note) for n in rejected]
        message = say("Run {} is with the bank.", run)
        return _done(sent.run, message, [*told, *sent.warnings], failed=True)
    if sent.awaits_download:
        return _done(sent.run, say("The file of run {} is ready.", run), sent.warnings)
    if sent.run.delivery == "delivered":
        return _done(sent.run, say("Run {} is with the bank.", run), sent.warnings)
    message = say(
        "The file of run {} has not left yet."
        if sent.run.delivery == "queued"
        else "The file of run {} is not known to have arrived.",
        run,
    )
    return _done(sent.run, message, sent.warnings, failed=True)


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/download",
    TREASURY,
    "Download the file",
    about=_about,
    gives=shapes.RUN_FILE,
)
def download_run(visit: Visit, portfolio: Portfolio, run: Run) -> Done:
    """The file is given only once. Upload it in the bank's site today, and open this run again."""
    name, content = paying_cases.download_run(visit.caller, portfolio, run)
    message = say("The file of run {} was downloaded. Say here when it is uploaded.", run)
    done = _done(orders.read_run(visit.tx, portfolio, run), message)
    return replace(done, file=(name, content))


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/uploaded",
    TREASURY,
    "It is uploaded",
    about=_about,
    gives=shapes.RUN,
)
def confirm_upload(
    visit: Visit,
    portfolio: Portfolio,
    run: Run,
    on: Annotated[date, day("Day of the upload", "If empty, today.")] | None = None,
    receipt: Annotated[str, Ask("The bank's number for it")] | None = None,
) -> Done:
    """Say so only once the bank's site shows the file as received."""
    found = paying_cases.confirm_upload(visit.caller, portfolio, run, on, receipt or "")
    return _done(found, say("Run {} is with the bank.", run))


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/cancel",
    TREASURY,
    "Cancel the run",
    about=_about,
    grave=True,
)
def cancel_run(visit: Visit, portfolio: Portfolio, run: Run) -> Done:
    """Possible until its file has left for the bank."""
    paying_cases.cancel_run(visit.caller, portfolio, run)
    return Done(say("Run {} is cancelled.", run), runs.url(portfolio=portfolio))


@route(
    Operation,
    "/portfolios/{portfolio}/runs/{run}/resolve",
    TREASURY,
    "Record the bank's answer",
    about=_about,
    grave=True,
    gives=shapes.RUN,
)
def resolve_run(
    visit: Visit,
    portfolio: Portfolio,
    run: Run,
    fate: Annotated[
        str,
        Ask(
            "What the bank says",
            "radio",
            choices={"arrived": "The file arrived.", "lost": "It never arrived. Send it again."},
        ),
    ],
) -> Done:
    """Ask the bank first. A file that did arrive and is sent again may be paid twice."""
    resolved = paying_cases.resolve_run(visit.caller, portfolio, run, arrived=fate == "arrived")
    return _done(resolved, say("The bank's answer is recorded."))


@route(
    Operation,
    "/portfolios/{portfolio}/runs/orders/{order}/reject",
    TREASURY,
    "Record a rejection",
    grave=True,
)
def reject(visit: Visit, portfolio: Portfolio, order: Folio, reason: Reason) -> Done:
    """Only on the bank's word that the order will never be paid. Its document is owed again."""
    rejected = paying_cases.reject_order(visit.caller, portfolio, order, reason)
    page = run_page.url(portfolio=portfolio, run=rejected.run)
    return Done(say("{} is owed again.", rejected.payment.folio), page)


@route(Operation, "/portfolios/{portfolio}/held/{folio}/hold", TREASURY, "Hold back")
def hold_payment(visit: Visit, portfolio: Portfolio, folio: Folio, reason: Reason) -> Done:
    """No run pays this until it is released. A run that has it is planned again, by you."""
    run = paying_cases.hold_back(visit.caller, portfolio, folio, reason)
    goes_to = held_payments.url(portfolio=portfolio)
    if run:
        goes_to = run_page.url(portfolio=portfolio, run=run.number)
    return Done(say("{} is held back.", folio), goes_to)


@route(Operation, "/portfolios/{portfolio}/held/{folio}/release", TREASURY, "Release")
def release_payment(visit: Visit, portfolio: Portfolio, folio: Folio) -> Done:
    """The next run that is planned pays it."""
    paying_cases.release(visit.caller, portfolio, folio)
    return Done(say("{} may be paid again.", folio), runs.url(portfolio=portfolio))


@route(
    Listing,
    "/portfolios/{portfolio}/held",
    STAFF,
    "Held back",
    columns="folio party amount due_on reason held_by held_on",
    empty="No payment is held back.",
    actions=[Action(release_payment)],
)
def held_payments(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    return held_back(visit.tx, portfolio)


@route(
    Listing,
    "/portfolios/{portfolio}/runs/{run}/orders",
    STAFF,
    "Orders",
    columns="folio party name clabe amount status order note",
    actions=[
        Action(reject, lambda row: row["status"] in orders.IN_TRANSIT),
        Action(hold_payment, lambda row: row["status"] in ("planned", "approved")),
    ],
)
def run_orders(visit: Visit, portfolio: Portfolio, run: Run) -> Iterable[object]:
    return orders.order_rows([orders.read_run(visit.tx, portfolio, run)])


@route(Page, "/portfolios/{portfolio}/runs/{run}", STAFF, "Payment run", gives=shapes.RUN_PAGE)
def run_page(visit: Visit, portfolio: Portfolio, run: Run) -> Mapping[str, object]:
    found = orders.read_run(visit.tx, portfolio, run)
    settled = all(order.status not in orders.IN_TRANSIT for order in found.orders)
    is_queued = found.delivery == "queued"
    lacking = approvals_lacking(visit.tx, visit.context, found)
    return _summary(found) | {
        "finished": found.status == "sent" and settled,
        "held_back": outbox.why_queued(visit.tx, visit.context, found)[0] if is_queued else None,
        "awaits_download": outbox.awaits_download(visit.tx, visit.context, found),
        "handover": handover_of(visit.tx, found),
        "refunds": refunds_in(visit.tx, found),
        "remarks": remarks_on(visit.tx, visit.context, found),
        "approvers": approvers_of(visit.tx, found),
        "approvals_lacking": lacking if found.status == "planned" else 0,
    }


@route(
    Listing,
    "/portfolios/{portfolio}/runs/left-out",
    STAFF,
    "What cannot be paid today",
    columns="folio party amount reason",
    empty="Nothing is left out.",
)
def left_out(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    today = visit.context.today
    return propose(visit.tx, visit.context, portfolio, today).left_out


@route(
    Listing,
    "/portfolios/{portfolio}/runs",
    STAFF,
    "Payment runs",
    columns="run pay_on status total planned_by approved_by note",
    newest_first=True,
    empty="No runs.",
    buttons=[plan_run, left_out, held_payments],
)
def runs(visit: Visit, portfolio: Portfolio) -> Iterable[object]:
    """One person plans a run, and another approves it."""
    return map(_summary, orders.runs(visit.tx, portfolio))


@route(
    Operation, "/portfolios/{portfolio}/refused/{clabe}/reinstate", TREASURY, "Reinstate an account"
)
def reinstate_clabe(
    visit: Visit, portfolio: Portfolio, clabe: Annotated[str, Ask("CLABE")], reason: Reason
) -> Done:
    """Only on the bank's word that the account which it refused can be paid again."""
    accounts_cases.reinstate_account(visit.caller, clabe, reason)
    return Done(say("The account {} may be paid again.", clabe), runs.url(portfolio=portfolio))


@route(Download, "/portfolios/{portfolio}/runs/{run}/ceps/query", STAFF, "Banxico's batch query")
def cep_query(visit: Visit, portfolio: Portfolio, run: Run) -> Attachment:
    """The lines that ask Banxico for the CEPs that this run still lacks."""
    text = proofs.batch_query(visit.tx, portfolio, run).text
    return Attachment(f"cep-{portfolio}-{run}.txt", lambda file: file.write(text.encode()))


@route(
    Listing,
    "/portfolios/{portfolio}/runs/{run}/ceps",
    STAFF,
    "CEPs",
    columns="order party amount tracking_key file",
    empty="The bank has debited no order of this run.",
    buttons=[cep_query, upload_inputs],
)
def ceps(visit: Visit, portfolio: Portfolio, run: Run) -> Iterable[object]:
    """Give the query to Banxico, and upload its zip. Each CEP is checked against its order."""
    found = proofs.debited_in(visit.tx, portfolio, run)
    return (asdict(each) | {"order": each.id, "file": each.proof} for each in found)
