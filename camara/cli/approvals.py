"""`camara accounts` and `camara approvals`: what takes a second person, besides a run."""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli import options
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Party, Portfolio, Reason, UserOption
from camara.cli.output import listing

if TYPE_CHECKING:
    from camara.access.requests import Request

accounts = group("The parties' bank accounts.")
approvals = group("Requests that wait for a second person.")

Backup = Annotated[bool, typer.Option("--backup", help="The backup account, not the main one.")]
Number = Annotated[int, typer.Argument(metavar="REQUEST", help="Its number.")]


@accounts.command("list")
def list_accounts(format: FormatOption = Format.TABLE) -> None:
    """List each party's accounts, when they were verified or refused, and coming changes."""
    from camara.cli.access import installation
    from camara.payments.account_changes import Account, accounts_of_parties

    with installation() as here, here.database.snapshot() as tx:
        listing(
            format,
            [each.name for each in fields(Account)],
            accounts_of_parties(tx, here.context().today),
        )


@accounts.command("test")
def start_test(
    portfolio: Portfolio, party: Party, backup: Backup = False, user: UserOption = None
) -> None:
    """Start an account's test transfers. If a change is coming, it is the new account's."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import caller_for, installation

    with installation() as here:
        caller = caller_for(here, user, cases.start_test)
        started = cases.start_test(caller, portfolio, party, backup=backup)
    limit = here.rules.accounts.test_below_pesos
    print(f"{started.folio}: a run sends {started.total} to {started.clabe}.")
    print(f"{party} must send less than {limit} pesos from that account to {started.portfolio}'s.")


@accounts.command()
def change(
    party: Party,
    clabe: Annotated[str, typer.Argument(parser=options.text, metavar="CLABE")],
    backup: Backup = False,
    user: UserOption = None,
) -> None:
    """Ask to change an account. It takes effect ten business days after its approval."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import perform

    asked = perform(user, cases.request_change, party, clabe.replace(" ", ""), backup=backup)
    show_request(asked)


@accounts.command()
def cancel(party: Party, backup: Backup = False, user: UserOption = None) -> None:
    """Call off an approved change of account before it takes effect."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import perform

    print(
        f"The change to {perform(user, cases.cancel_change, party, backup=backup)} is called off."
    )


@accounts.command("tests")
def list_tests(party: Party, format: FormatOption = Format.TABLE) -> None:
    """Say how far each test of a party's accounts has come."""
    from camara.cli.access import installation
    from camara.payments.account_tests import tests_of
    from camara.registry.parties import check_known

    with installation() as here, here.database.snapshot() as tx:
        check_known(tx, party)
        columns = ("folio", "portfolio", "clabe", "progress")
        listing(format, columns, tests_of(tx, party), empty="No tests.")


@accounts.command()
def promote(party: Party, user: UserOption = None) -> None:
    """Ask to swap the main account for a recently tested backup, at once."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import perform

    asked = perform(user, cases.request_promotion, party)
    show_request(asked)


@accounts.command()
def reinstate(
    clabe: Annotated[str, typer.Argument(parser=options.text, metavar="CLABE")],
    reason: Reason,
    user: UserOption = None,
) -> None:
    """Record the bank's word that an account which it refused can be paid again."""
    from camara.app.cases import accounts as cases
    from camara.cli.access import perform

    perform(user, cases.reinstate_account, clabe.replace(" ", ""), reason)
    print(f"The account {clabe} may be paid again.")


@approvals.command("list")
def list_requests(format: FormatOption = Format.TABLE) -> None:
    """List the requests."""
    from camara.access.requests import requests
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        columns = ("number", "requested_on", "requested_by", "state", "decided_by", "summary")
        listing(format, columns, requests(tx), empty="No requests.")


@approvals.command()
def approve(number: Number, user: UserOption = None) -> None:
    """Approve someone else's request, which carries it out."""
    from camara.app.cases import approvals as cases
    from camara.cli.access import perform
    from camara.cli.output import progress_bar

    with progress_bar("History") as progress:
        follows = perform(user, cases.approve, number, progress)
    print(f"Request {number} is approved.")
    if follows:
        show_request(follows)


@approvals.command()
def decline(number: Number, reason: Reason = "", user: UserOption = None) -> None:
    """Decline a request. A party that made it is told the reason."""
    from camara.app.cases import approvals as cases
    from camara.cli.access import perform

    perform(user, cases.decline, number, reason)
    print(f"Request {number} is declined.")


@approvals.command()
def withdraw(number: Number, user: UserOption = None) -> None:
    """Withdraw your own request, or your party's."""
    from camara.app.cases import approvals as cases
    from camara.cli.access import perform

    perform(user, cases.withdraw, number)
    print(f"Request {number} is withdrawn.")


def show_request(request: "Request") -> None:
    print(f"Request {request.number}: {request.summary.removesuffix('.')}.")
    if request.state == "approved":
        print(f"{request.decided_by} has approved it already, so it is not asked again.")
        return
    print(f"Next, someone else runs: camara approvals approve {request.number}")
