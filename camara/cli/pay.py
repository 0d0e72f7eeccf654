"""`camara pay`: payment runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption, day_option
from camara.cli.output import listing, note, print_json
from camara.core.errors import RefusedError

if TYPE_CHECKING:
    from camara.payments.orders import Run
    from camara.payments.refunds import Refund
    from camara.payments.run_review import Remark

app = group("Payment runs: one person plans, another approves, and then it is sent.")

RunNumber = Annotated[int, typer.Argument(metavar="RUN", min=1, help="The run's number.")]

Held = Annotated[
    str, typer.Argument(parser=options.key, metavar="ORDER", help="An order's id, or its folio.")
]
_ORDER_COLUMNS = ("run", "order", "folio", "party", "name", "clabe", "amount", "status", "note")


@app.command()
def plan(
    portfolio: Portfolio,
    on: Annotated[date | None, day_option("The day of payment, if not today.")] = None,
    user: UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Plan a run of what is due, and say why each other document is left out."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform
    from camara.payments.orders import order_rows

    planned, warnings = perform(user, cases.plan_run, portfolio, on)
    review = _review(planned.run) if planned.run else _Review()
    run = planned.run
    if format == Format.JSON:
        number, orders = (run.number, order_rows([run])) if run else (None, [])
        print_json(
            {
                "run": number,
                "orders": orders,
                "left_out": list(planned.left_out),
                "refunds": review.refunds,
                "remarks": review.remarks,
            }
        )
    elif format == Format.CSV:
        listing(format, _ORDER_COLUMNS, order_rows([run] if run else []))
    else:
        _show(run, review) if run else print("There is nothing to pay.")
        if planned.left_out:
            print("\nLeft out\n")
            listing(format, ("folio", "party", "amount", "reason"), planned.left_out)
    for warning in warnings:
        note(warning)
    if run and run.status == "planned":
        note(f"Next, someone else runs: camara pay approve {run.portfolio} {run.number}")


@app.command()
def approve(portfolio: Portfolio, run: RunNumber, user: UserOption = None) -> None:
    """Approve exactly these orders. Any later change voids the approval."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    approved = perform(user, cases.approve_run, portfolio, run)
    _show(_unless_void(approved), _review(approved))


@app.command()
def send(portfolio: Portfolio, run: RunNumber, user: UserOption = None) -> None:
    """Send an approved run to the bank. Repeating this never sends it twice."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    sent = perform(user, cases.send_run, portfolio, run)
    _show(_unless_void(sent.run), _review(sent.run))
    for warning in sent.warnings:
        note(warning)
    if sent.run.delivery != "delivered" and not sent.awaits_download:
        raise typer.Exit(1)
    if sent.awaits_download:
        note(f"Next: camara pay download {sent.run.portfolio} {run} FOLDER")


@app.command()
def download(
    portfolio: Portfolio,
    run: RunNumber,
    folder: Annotated[Path, typer.Argument(help="Where to save it.")] = Path(),
    user: UserOption = None,
) -> None:
    """Take a sent run's file, to upload in the bank's own site. It is given only once."""
    from tempfile import TemporaryFile

    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    # A folder that cannot be written must not use up the one download.
    folder.mkdir(parents=True, exist_ok=True)
    TemporaryFile(dir=folder).close()
    name, content = perform(user, cases.download_run, portfolio, run)
    (folder / name).write_bytes(content)
    print(folder / name)
    note(f"Upload it today, once, and delete it. Then: camara pay uploaded {portfolio} {run}")


@app.command()
def uploaded(
    portfolio: Portfolio,
    run: RunNumber,
    on: Annotated[date | None, day_option("When, if not today.")] = None,
    receipt: Annotated[
        str | None,
        typer.Option(parser=options.text, metavar="TEXT", help="The bank's number for it."),
    ] = None,
    user: UserOption = None,
) -> None:
    """Say that a downloaded file is now in the bank's site."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    found = perform(user, cases.confirm_upload, portfolio, run, on, receipt or "")
    print(f"{found} is with the bank. Import its statement, to see the orders paid.")


@app.command()
def status(
    portfolio: Portfolio,
    run: Annotated[
        int | None, typer.Argument(metavar="[RUN]", min=1, help="Only this run.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the orders, and where each stands."""
    from camara.cli.access import reading
    from camara.payments.orders import order_rows, read_run, runs
    from camara.payments.outbox import why_queued

    with reading(portfolio) as request:
        tx, name = request.tx, request.portfolio
        found = (
            [read_run(tx, name, run)]
            if run
            else runs(tx, name, status=["planned", "approved", "sent"])
        )
        if run and format == Format.TABLE:
            _show(found[0], _review(found[0]))
        else:
            listing(format, _ORDER_COLUMNS, order_rows(found), empty="No runs.")
        for each in (each for each in found if each.delivery == "queued"):
            note(why_queued(tx, request.context, each)[0])


@app.command()
def ceps(
    portfolio: Portfolio,
    run: RunNumber,
    query: Annotated[
        bool, typer.Option("--query", help="Print Banxico's batch query instead.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """List a run's debited orders with their claves de rastreo, and whether each has its CEP."""
    from camara.cli.access import reading
    from camara.payments import proofs

    with reading(portfolio) as request:
        if not query:
            columns = ("id", "party", "amount", "tracking_key", "proof")
            listing(format, columns, proofs.debited_in(request.tx, request.portfolio, run))
            return
        asked = proofs.batch_query(request.tx, request.portfolio, run)
    print(asked.text, end="")
    for warning in asked.warnings:
        note(warning)


@app.command()
def cancel(portfolio: Portfolio, run: RunNumber, user: UserOption = None) -> None:
    """Void a run, or take it back if it is sent but its file has not left."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    cancelled = perform(user, cases.cancel_run, portfolio, run)
    print(f"{cancelled} is cancelled.")


@app.command()
def hold(portfolio: Portfolio, order: Held, reason: Reason, user: UserOption = None) -> None:
    """Keep one payment out of every run. A run that has it is planned again without it."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    run = perform(user, cases.hold_back, portfolio, order, reason)
    print(f"It is held back, until `camara pay release {portfolio} {order}`.")
    if run:
        _show(run, _review(run))


@app.command()
def release(portfolio: Portfolio, order: Held, user: UserOption = None) -> None:
    """Let the next run pay what was held back."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    print(f"{perform(user, cases.release, portfolio, order)} may be paid again.")


@app.command()
def resolve(
    portfolio: Portfolio,
    run: RunNumber,
    arrived: Annotated[
        bool,
        typer.Option("--arrived/--lost", help="What the bank says. A lost file is sent again."),
    ],
    user: UserOption = None,
) -> None:
    """Settle whether a file of unknown fate reached the bank. Ask the bank first."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    resolved = perform(user, cases.resolve_run, portfolio, run, arrived=arrived)
    again = "goes with the next `camara bank sync`, or at a manual bank is downloaded again."
    if resolved.delivery == "withdrawn":
        again = "stays cancelled, and holds back no other run."
    print(f"{resolved} {'is with the bank.' if arrived else again}")


@app.command()
def reject(
    portfolio: Portfolio,
    order: Annotated[
        str, typer.Argument(parser=options.key, metavar="ORDER", help="The order's id.")
    ],
    reason: Reason,
    user: UserOption = None,
) -> None:
    """Record the bank's word that an order will never be paid. Its document is owed again."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform

    rejected = perform(user, cases.reject_order, portfolio, order, reason)
    print(f"Order {rejected.id} is rejected, and {rejected.payment.folio} is owed again.")


@app.command("set-off")
def set_off(portfolio: Portfolio, party: options.Party, user: UserOption = None) -> None:
    """Ask to set a party's overdue debts against what it is owed. Someone else approves."""
    from camara.app.cases import paying as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    asked = perform(user, cases.request_set_off, portfolio, party)
    show_request(asked)


@dataclass(frozen=True, slots=True)
class _Review:
    """What an approver is shown besides the orders."""

    remarks: list["Remark"] = field(default_factory=list)
    refunds: list["Refund"] = field(default_factory=list)
    approvers: Sequence[str] = ()
    approvals_lacking: int = 0


def _review(run: "Run") -> _Review:
    from camara.cli.access import reading
    from camara.payments.refunds import refunds_in
    from camara.payments.run_approvals import approvals_lacking, approvers_of
    from camara.payments.run_review import remarks_on

    with reading(run.portfolio) as request:
        tx, context = request.tx, request.context
        return _Review(
            remarks_on(tx, context, run),
            refunds_in(tx, run),
            approvers_of(tx, run),
            approvals_lacking(tx, context, run),
        )


def _unless_void(run: "Run") -> "Run":
    if run.status == "void":
        raise RefusedError(f"{run} is void: {run.note}. Plan a new one.")
    return run


def _show(run: "Run", review: _Review) -> None:
    from camara.payments.orders import order_rows

    approval = f", approved by {' and '.join(review.approvers)}" if review.approvers else ""
    if run.status == "planned" and (review.approvers or review.approvals_lacking > 1):
        approval += f". Approvals that it still needs: {review.approvals_lacking}"
    standing = f"{run.status}: {run.note}" if run.note else run.status
    if run.delivery == "queued":
        print(f"{run} is queued, and has not left. It pays {run.total:,}.")
    else:
        print(f"{run} is {standing}. It pays {run.total:,} on {run.pay_on}.")
    print(f"Planned by {run.planned_by}{approval}.\n")
    if review.remarks:
        print("Look at these first\n")
        listing(Format.TABLE, ("concern", "party", "name", "amount", "remark"), review.remarks)
        print()
    listing(Format.TABLE, _ORDER_COLUMNS[1:], order_rows([run]))
    if review.refunds:
        print("\nMoney that this run sends back\n")
        columns = ("folio", "party", "amount", "line", "date", "text", "owed_nothing")
        listing(Format.TABLE, columns, review.refunds)
