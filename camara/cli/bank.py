"""`camara bank`: the exchange with the bank, its lines and its files."""

from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Portfolio, Reason, UserOption, day_option
from camara.cli.output import listing, note, print_json

if TYPE_CHECKING:
    from camara.payments.reconciliation import Reconciliation

app = group("The exchange with the bank, and reconciliation.")

LineName = Annotated[str, typer.Argument(metavar="LINE", help="Such as B12.")]
FileNumber = Annotated[
    int, typer.Argument(metavar="NUMBER", help="The file's, in `camara bank files`.")
]


def _target(metavar: str, help: str) -> Any:
    return typer.Option(parser=options.key, metavar=metavar, help=help)


Clabe = Annotated[str, typer.Argument(parser=options.text, metavar="CLABE", help="Its 18 digits.")]


@app.command()
def sync() -> None:
    """Send the outbox, fetch the bank's files and reconcile. Exits with 1 if a person must act."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform_unattended
    from camara.core.text import one_line

    result = perform_unattended(cases.sync)
    for name in result.delivered:
        print(f"Sent {name}")
    for file in result.received:
        print(one_line(f"{file.state.capitalize()} {file.name}: {file.note}"))
    for setback in result.setbacks:
        print(one_line(setback))
    for each in result.reconciliations:
        print(_verdict(each))
    for problem in result.problems:
        note(one_line(problem))
    if result.problems:
        raise typer.Exit(1)


@app.command()
def reconcile(
    portfolio: Portfolio,
    on: Annotated[
        date | None, day_option("At the end of this day, if not as things stand.")
    ] = None,
    account: Annotated[
        str | None, typer.Option(parser=options.key, metavar="CLABE", help="Only this account.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Go from the bank's balance to the ledger's, item by item. Exits with 1 if they disagree."""
    from camara.cli.access import reading
    from camara.payments import reconciliation

    with reading(portfolio) as request:
        found = reconciliation.reconcile(request.tx, request.portfolio, on or date.max, account)
    if format == Format.JSON:
        print_json(asdict(found) | {"on": on, "reconciled": not found.problems})
    else:
        stated = f"on {found.stated_on}" if found.stated_on else "with no statement yet"
        bank = reconciliation.Item(f"The bank's balance {stated}", found.bank)
        ledger = reconciliation.Item("The ledger's cash", found.ledger)
        listing(format, ("what", "amount", "is_problem"), [bank, *found.items, ledger])
    if found.problems:
        raise typer.Exit(1)


@app.command()
def accounts(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the portfolio's trust accounts, each with its balance in the ledger."""
    from camara.cli.access import reading
    from camara.payments.trust_accounts import listed

    with reading(portfolio) as request:
        rows = listed(request.tx, request.context.today, request.portfolio)
    listing(format, ("clabe", "pays", "pays_from", "balance"), rows)


@app.command()
def add(portfolio: Portfolio, clabe: Clabe, user: UserOption = None) -> None:
    """Ask to add a trust account, whose statements are then read and reconciled."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, cases.request_account, portfolio, clabe.replace(" ", ""), None))


@app.command()
def change(
    portfolio: Portfolio, clabe: Clabe, first: options.First, user: UserOption = None
) -> None:
    """Ask to collect and pay through another account from a day on. The parties are told."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, cases.request_account, portfolio, clabe.replace(" ", ""), first))


@app.command()
def lines(
    portfolio: Portfolio,
    waiting: Annotated[bool, typer.Option("--waiting", help="Only those not yet matched.")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the trust account's lines, with what each was or why it waits."""
    from camara.cli.access import reading
    from camara.payments.suggestions import lines_with_suggestions

    with reading(portfolio) as request:
        rows = lines_with_suggestions(request.tx, request.portfolio, waiting=waiting)
    columns = (
        "line",
        "date",
        "amount",
        "counterparty_name",
        "text",
        "matched",
        "note",
        "suggestion",
    )
    listing(format, columns, rows, empty="No lines.")


@app.command()
def assign(
    portfolio: Portfolio,
    line: LineName,
    *,
    party: Annotated[str | None, _target("KEY", "This party paid it, or owes it back.")] = None,
    folio: Annotated[str | None, _target("FOLIO", "It pays this document or statement.")] = None,
    order: Annotated[str | None, _target("ORDER", "It is this order's debit or return.")] = None,
    run: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="It is one debit for this whole run.")
    ] = None,
    undoes: Annotated[str | None, _target("LINE", "It cancels this other line.")] = None,
    operator: Annotated[bool, typer.Option("--operator", help="It is the operator's.")] = False,
    refund: Annotated[bool, typer.Option("--return", help="Send it back in the next run.")] = False,
    duplicate: Annotated[
        bool, typer.Option("--duplicate", help="It repeats a notification.")
    ] = False,
    automatic: Annotated[
        bool, typer.Option("--automatic", help="It was undone by mistake: match it by the rules.")
    ] = False,
    other: Annotated[
        Literal["bank-fee", "bank-iva", "interest", "withheld-isr", "operator-fee", "operator-iva"]
        | None,
        typer.Option("--as", help="It is the bank's own, or pays the operator's fee or its IVA."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what it would do, and keep nothing.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Say what a waiting line is, with one of the options."""
    from camara.access.requests import Request
    from camara.app.cases import bank as cases
    from camara.app.identifying import Meaning, effects_of
    from camara.cli.access import installation, named, perform

    naming = {"party": party, "folio": folio, "order": order, "run": run, "undoes": undoes}
    plain = {"operator": operator, "return": refund, "duplicate": duplicate, "automatic": automatic}
    chosen = [Meaning(kind, str(each)) for kind, each in naming.items() if each not in (None, "")]
    chosen += (Meaning(kind) for kind, is_chosen in plain.items() if is_chosen)
    chosen += [Meaning(other)] if other else []
    if len(chosen) != 1:
        raise typer.BadParameter("say what the line is, with exactly one option")
    if dry_run:
        with installation() as here, here.database.transaction(keep=False) as tx:
            for effect in effects_of(tx, here.context(), named(here, portfolio), line, chosen[0]):
                print(f"{effect}.")
        note("A dry run: nothing was stored.")
        return
    done = perform(user, cases.identify_line, portfolio, line, chosen[0])
    show_request(done) if isinstance(done, Request) else print(f"{done}: {done.note}.")


@app.command()
def undo(portfolio: Portfolio, line: LineName, reason: Reason, user: UserOption = None) -> None:
    """Ask to put a matched line back among those that wait. Someone else approves."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform

    show_request(perform(user, cases.request_undo, portfolio, line, reason))


@app.command()
def statements(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the bank's statements and notifications, and the opening balance."""
    from camara.cli.access import reading
    from camara.mending import withdrawing

    with reading(portfolio) as request:
        rows = withdrawing.listed(request.tx, request.portfolio)
    listing(format, withdrawing.COLUMNS.split(), rows, empty="No statements.")


@app.command()
def withdraw(
    portfolio: Portfolio,
    statement: Annotated[
        str,
        typer.Argument(
            parser=options.text,
            metavar="STATEMENT",
            help="Its number, such as S3, or the bank's name for it, or the word opening.",
        ),
    ],
    reason: Reason,
    user: UserOption = None,
) -> None:
    """Ask to take a statement, or the opening balance, out of the books. Someone else approves."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform

    show_request(perform(user, cases.request_withdrawal, portfolio, statement, reason))


@app.command()
def opening(portfolio: Portfolio, user: UserOption = None) -> None:
    """Book what the account held before its first statement, as the operator's."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform

    amount = perform(user, cases.book_opening_balance, portfolio)
    print(f"The opening balance of {amount:,} is booked.")


@app.command()
def files(
    save: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write them there.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the files received from the bank, and why any is quarantined."""
    from camara.cli.access import installation
    from camara.payments import inbox

    with installation() as here, here.database.snapshot() as tx:
        listing(
            format,
            ("number", "name", "received_at", "state", "note"),
            inbox.files(tx),
            empty="No files.",
        )
        if save:
            save.mkdir(parents=True, exist_ok=True)
            for name, content in inbox.contents(tx):
                (save / name).write_bytes(content)


@app.command()
def retry(
    file: FileNumber,
    latest: Annotated[
        bool,
        typer.Option(
            "--latest", help="The bank confirms that it is its last word. This takes --user."
        ),
    ] = False,
    user: UserOption = None,
) -> None:
    """Read a quarantined or withdrawn file again, once its cause is mended."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform, perform_unattended

    note = (
        perform(user, cases.take_as_latest, file)
        if latest
        else perform_unattended(cases.retry_file, file)
    )
    print(f"Read file {file}: {note}.")


@app.command()
def dismiss(
    file: FileNumber,
    reason: Reason,
    nothing_pending: Annotated[
        bool,
        typer.Option(
            "--nothing-pending", help="The bank confirms that it has nothing left to pay or report."
        ),
    ] = False,
    user: UserOption = None,
) -> None:
    """Stop reporting a quarantined file. It stays in the archive."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform

    perform(user, cases.dismiss_file, file, reason, nothing_pending=nothing_pending)
    print(f"File {file} is dismissed.")


@app.command()
def resume(portfolio: Portfolio, user: UserOption = None) -> None:
    """Lift the stop on payments that a restore puts, once the bank has been reconciled."""
    from camara.app.cases import bank as cases
    from camara.cli.access import perform, reading

    for warning in perform(user, cases.resume_payments, portfolio):
        note(warning)
    with reading(portfolio) as request:
        print(f"Payments of {request.portfolio} may be sent.")


def _verdict(found: "Reconciliation") -> str:
    standing = "does NOT reconcile" if found.problems else "reconciles"
    return (
        f"{found.portfolio} {standing}: {found.bank:,} at the bank, {found.ledger:,} in the ledger."
    )
