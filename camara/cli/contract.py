"""`camara contract`: amendments, assignments, novation and termination."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

import typer

from camara.cli import options
from camara.cli.approvals import show_request
from camara.cli.groups import group
from camara.cli.novation import Contract, Reference
from camara.cli.novation import app as novation
from camara.cli.options import Format, FormatOption, Portfolio, Reason, Start, UserOption
from camara.cli.output import listing
from camara.core import typed

if TYPE_CHECKING:
    from camara.contracts.cover import Asked

app = group("Amend, assign, novate or terminate contracts.")
app.add_typer(novation, name="novation")


def _number(help: str) -> Any:
    return typer.Option(parser=options.parser(typed.amount), metavar="NUMBER", help=help)


def _party(help: str, *names: str) -> Any:
    return typer.Option(*names, parser=options.key, metavar="PARTY", help=help)


Number = Annotated[int, typer.Argument(metavar="AMENDMENT", help="Its number.")]


@app.command()
def changes(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the changes that have been approved."""
    from camara.cli.access import reading
    from camara.contracts.changes import changes

    with reading(portfolio) as request:
        columns = ("request", "kind", "contract", "valid_from", "date", "approved_by", "summary")
        listing(format, columns, changes(request.tx, request.portfolio), empty="No changes.")


@app.command()
def propose(
    portfolio: Portfolio,
    contract: Contract,
    start: Start,
    text: Annotated[str, typer.Option(parser=options.text, metavar="TEXT", help="What changes.")],
    annual_price: Annotated[
        Decimal | None,
        typer.Option(parser=options.pesos, metavar="PESOS", help="As offered, before indexation."),
    ] = None,
    capacity_mw: Annotated[Decimal | None, _number("A year's.")] = None,
    energy_mwh: Annotated[Decimal | None, _number("A year's.")] = None,
    cels: Annotated[Decimal | None, _number("A year's.")] = None,
    output_percent: Annotated[Decimal | None, _number("Of the plant's output.")] = None,
    reference_value: Annotated[Decimal | None, _number("A buyer's.")] = None,
    user: UserOption = None,
) -> None:
    """Put an amendment to the buyers' vote. New quantities with no price keep their unit prices."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    terms = {
        "annual_price": annual_price,
        "capacity_mw": capacity_mw,
        "energy_mwh": energy_mwh,
        "cels": cels,
        "output_share": output_percent and output_percent / 100,
        "reference_value": reference_value,
    }
    made = perform(
        user, cases.propose_amendment, portfolio, contract, start=start, proposal=text, terms=terms
    )
    print(f"Amendment {made.number} needs {made.needed_percent}% of the FAP by {made.vote_by}.")
    if made.new_terms:
        print(made.new_terms)


@app.command()
def vote(
    portfolio: Portfolio,
    number: Number,
    party: options.Party,
    in_favour: Annotated[bool, typer.Option("--for/--against", help="The vote.")],
    user: UserOption = None,
) -> None:
    """Cast a buyer's vote, as that buyer or as treasury. It is final."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    now = perform(user, cases.vote, portfolio, number, party, in_favour=in_favour)
    print(f"Amendment {number} is {now.state}, with {now.in_favour_percent}% in favour.")


@app.command()
def withdraw(portfolio: Portfolio, number: Number, user: UserOption = None) -> None:
    """Withdraw a proposed amendment that has not been enacted."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    perform(user, cases.withdraw_amendment, portfolio, number)
    print(f"Amendment {number} is withdrawn.")


@app.command()
def amendments(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the amendments, with their votes."""
    from camara.cli.access import reading
    from camara.contracts import voting

    with reading(portfolio) as request:
        found = voting.amendments(request.tx, request.context, request.portfolio)
        listing(format, voting.COLUMNS.split(), found, empty="No amendments.")


@app.command()
def enact(portfolio: Portfolio, number: Number, user: UserOption = None) -> None:
    """Ask to put into effect an amendment that the buyers have passed."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    asked = perform(user, cases.request_enactment, portfolio, number)
    show_request(asked)


@app.command()
def assign(
    portfolio: Portfolio,
    contract: Contract,
    assignee: Annotated[str, _party("The assignee.", "--to")],
    start: Start,
    reason: Reason,
    percent: Annotated[Decimal | None, _number("The part assigned, if not all.")] = None,
    user: UserOption = None,
) -> None:
    """Ask to assign a contract. It can be approved once the assignee's collateral is in place."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    asked = perform(
        user,
        cases.request_assignment,
        portfolio,
        contract,
        assignee=assignee,
        start=start,
        percent=Decimal(100) if percent is None else percent,
        reason=reason,
    )
    _show(asked)


@app.command()
def notify_creditors(
    portfolio: Portfolio,
    contract: Contract,
    on: Annotated[date, options.day_option("The day they received the notice.")],
    reference: Reference,
    user: UserOption = None,
) -> None:
    """Record the notice that a seller's creditors must have before it is terminated for fault."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform

    earliest = perform(user, cases.notify_creditors, portfolio, contract, on, reference)
    print(f"Contract {contract:03} can be terminated from {earliest}.")


@app.command()
def terminate(
    portfolio: Portfolio,
    contract: Contract,
    start: Start,
    reason: Reason,
    substitute: Annotated[str | None, _party("The buyer who takes over its share.")] = None,
    holder: Annotated[str | None, _party("Or who holds it, to sell in the market.")] = None,
    instalments: Annotated[int, typer.Option(metavar="N", help="Monthly ones.")] = 1,
    no_fault: Annotated[bool, typer.Option("--no-fault", help="There is no penalty.")] = False,
    substitute_pays: Annotated[
        Decimal | None, _number("Its price as a percentage of the contract's, if not 100.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Ask to end a contract early, with its penalty."""
    from camara.app.cases import contracts as cases
    from camara.cli.access import perform
    from camara.contracts.terminations import Ending

    terms = (
        substitute,
        holder,
        instalments,
        str(100 if substitute_pays is None else substitute_pays),
    )
    ending = Ending(contract, str(start), reason, not no_fault, *terms)
    asked = perform(user, cases.request_termination, portfolio, ending)
    _show(asked)


@app.command()
def penalties(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """List the penalties for termination, their instalments and their interest."""
    from camara.cli.access import reading
    from camara.contracts.penalties import COLUMNS, penalty_items

    with reading(portfolio) as request:
        found = penalty_items(request.tx, request.portfolio)
        listing(format, COLUMNS.split(), found, empty="No penalties.")


def _show(asked: "Asked") -> None:
    show_request(asked.request)
    if asked.obstacle:
        print(f"It cannot be approved yet. {asked.obstacle}")


Began = Annotated[date, options.day_option("The day on which the event began.")]
Known = Annotated[date, options.day_option("The day on which the seller learnt of it.")]
Days = Annotated[int, typer.Option(help="By how many days it delays the plant.")]


@app.command()
def extend(
    portfolio: Portfolio,
    contract: Contract,
    began: Began,
    known: Known,
    days: Days,
    reason: Reason,
    asked: Annotated[
        date | None, options.day_option("The day of the seller's letter, if not today.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Ask to move a plant's COD and milestones for force majeure, or for a buyer's breach."""
    from camara.app.cases.contracts import request_extension
    from camara.cli.access import perform
    from camara.cli.approvals import show_request
    from camara.contracts.extensions import Delay

    delay = Delay(contract, began, known, days, reason)
    show_request(perform(user, request_extension, portfolio, delay, asked))


@app.command("holder")
def holder_says(
    portfolio: Portfolio,
    number: Annotated[int, typer.Argument(metavar="AMENDMENT", help="Its number.")],
    consents: Annotated[bool, typer.Option("--consents/--refuses")],
    reference: Annotated[
        str, typer.Option(parser=options.text, metavar="TEXT", help="Of its letter, for treasury.")
    ] = "",
    user: UserOption = None,
) -> None:
    """Record whether a contract's holder consents to its amendment."""
    from camara.app.cases.contracts import record_holder
    from camara.cli.access import perform

    now = perform(user, record_holder, portfolio, number, consents=consents, reference=reference)
    print(f"Amendment {number} is {now.state}. Its holder {now.holder_consent}.")


@app.command("bill-milestones")
def bill_milestones(portfolio: Portfolio, contract: Contract, user: UserOption = None) -> None:
    """Ask to bill the missed milestones of a plant that has missed its COD."""
    from camara.app.cases.contracts import request_milestone_penalty
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, request_milestone_penalty, portfolio, contract))
