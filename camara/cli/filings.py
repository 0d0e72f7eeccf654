"""`camara requests`: what parties ask of the house. `camara approvals` decides them."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from camara.cli import collateral, contract, options
from camara.cli.approvals import Backup, Number
from camara.cli.groups import group
from camara.cli.options import (
    Format,
    FormatOption,
    Party,
    PartyOption,
    Portfolio,
    Reason,
    Start,
    UserOption,
)
from camara.cli.output import listing
from camara.core import typed

if TYPE_CHECKING:
    from camara.app.use_case import UseCase
    from camara.filings.documents import Attached
    from camara.filings.stages import Filing

app = group("What parties ask of the house, with documents and deadlines.")
new = group("Make a request, as a party's user or for one that asked on paper.")
app.add_typer(new, name="new")

Files = Annotated[
    list[Path] | None,
    typer.Option("--document", exists=True, dir_okay=False, metavar="FILE", help="One for each."),
]
Text = Annotated[str, typer.Option(parser=options.text, metavar="TEXT")]
_COLUMNS = ("request", "requested_on", "party", "stage", "due_on", "summary")


@app.command("list")
def list_(party: PartyOption = None, format: FormatOption = Format.TABLE) -> None:
    """List them, each with its stage and its deadline."""
    from camara.cli.access import reading_the_house
    from camara.filings.stages import filings

    with reading_the_house() as (tx, here):
        rows = [each.row for each in filings(tx, here.context(), party)]
    listing(format, _COLUMNS, rows, empty="No requests.")


@app.command()
def show(
    number: Number,
    save: Annotated[Path | None, typer.Option(metavar="FOLDER", help="For its documents.")] = None,
) -> None:
    """Show what has happened to a request, and its documents."""
    from camara import archive
    from camara.cli.access import reading_the_house
    from camara.core.files import whole_file
    from camara.filings.documents import documents_of
    from camara.filings.stages import read_filing

    with reading_the_house() as (tx, here):
        found, documents = read_filing(tx, here.context(), number), documents_of(tx, number)
        _show(found)
        for name, value in found.asked.content.get("firm", {}).items():
            print(f"  {name}: {value}")
        listing(Format.TABLE, ("day", "step", "actor", "remarks", "leads_to"), found.steps)
        listing(Format.TABLE, ("added_on", "name"), documents, empty="No documents.")
        for place, each in enumerate(documents if save else (), 1):
            assert save
            save.mkdir(parents=True, exist_ok=True)
            with whole_file(save / f"{place}-{Path(each.name).name}") as file:
                file.write(archive.fetch(tx, each.file))


@app.command("send-back")
def send_back(number: Number, lacks: Text, user: UserOption = None) -> None:
    """Tell the party what its request lacks."""
    from camara.app.cases.filings import send_back

    _perform(user, send_back, number, lacks)


@app.command()
def answer(
    number: Number, remarks: Text = "", files: Files = None, user: UserOption = None
) -> None:
    """Add an answer or documents to a request that waits."""
    from camara.app.cases.filings import answer

    _perform(user, answer, number, remarks, _attached(files))


@app.command()
def validate(number: Number, user: UserOption = None) -> None:
    """Say that the documents for a credit report are complete. A new firm becomes a party."""
    from camara.app.cases.filings import validate

    _perform(user, validate, number)


@app.command()
def fee(
    number: Number, portfolio: Portfolio, line: collateral.Line, user: UserOption = None
) -> None:
    """Confirm that a bank line is a request's study fee."""
    from camara.app.cases.filings import confirm_fee
    from camara.cli.access import perform

    done = perform(user, confirm_fee, portfolio, number, line)
    print(f"{done}: {done.note}.")


@new.command()
def credit(
    party: Party, guarantor: Text = "", files: Files = None, user: UserOption = None
) -> None:
    """Ask for a credit report, and so consent to its study."""
    from camara.app.cases.filings import ask_for_report

    _perform(user, ask_for_report, party, guarantor or None, _attached(files))


@new.command()
def review(
    party: Party, section: Text, reason: Reason, files: Files = None, user: UserOption = None
) -> None:
    """Ask for a review of the newest credit report."""
    from camara.app.cases.filings import ask_for_review

    _perform(user, ask_for_review, party, section, reason, _attached(files))


@new.command()
def paper(
    portfolio: Portfolio,
    contract: collateral.Contract,
    amount: collateral.Amount,
    issuer: collateral.Issuer,
    reference: collateral.Reference,
    expires: collateral.Expires,
    kind: Annotated[Literal["letter", "corporate"], typer.Option()] = "letter",
    rating: Text = "",
    currency: collateral.Currency = "MXN",
    reserve: collateral.Reserve = False,
    replaces: collateral.Replaces = None,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask to lodge or renew a letter of credit or a corporate guarantee."""
    from camara.app.cases.filings import ask_to_lodge
    from camara.risk.collateral.lodging import Paper

    terms = amount, currency, issuer, rating.upper() or None, reference, expires, replaces
    asked = Paper(contract, kind, "reserve" if reserve else "guarantee", *terms)
    _perform(user, ask_to_lodge, portfolio, asked, _attached(files))


@new.command()
def release(
    portfolio: Portfolio,
    folio: collateral.Held,
    amount: collateral.Part = None,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask for collateral back."""
    from camara.app.cases.filings import ask_to_release

    _perform(user, ask_to_release, portfolio, folio, amount, _attached(files))


@new.command()
def amendment(
    portfolio: Portfolio,
    number: collateral.Contract,
    start: Start,
    proposal: Text,
    terms: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="TERM=VALUE", help="Such as energy_mwh=110000."),
    ] = None,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask for an amendment, on which the buyers then vote."""
    from camara.app.cases.filings import ask_to_amend

    pairs = (each.partition("=") for each in terms or ())
    given = {name: options.parser(typed.amount)(value) for name, _, value in pairs}
    asked = {"start": start, "proposal": proposal, "terms": given, "attached": _attached(files)}
    _perform(user, ask_to_amend, portfolio, number, **asked)


@new.command()
def assignment(
    portfolio: Portfolio,
    number: collateral.Contract,
    assignee: Party,
    start: Start,
    reason: Reason,
    percent: Annotated[
        Decimal | None, typer.Option(parser=options.parser(typed.percent), metavar="NUMBER")
    ] = None,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask to assign a contract, or a percentage of it."""
    from camara.app.cases.filings import ask_to_assign

    share = Decimal(100) if percent is None else percent
    asked = {"assignee": assignee, "start": start, "percent": share, "reason": reason}
    _perform(user, ask_to_assign, portfolio, number, attached=_attached(files), **asked)


@new.command()
def extension(
    portfolio: Portfolio,
    number: collateral.Contract,
    began: contract.Began,
    known: contract.Known,
    days: contract.Days,
    reason: Reason,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask for more time to build a plant, after force majeure."""
    from camara.app.cases.filings import ask_to_extend
    from camara.contracts.extensions import Delay

    delay = Delay(number, began, known, days, reason)
    _perform(user, ask_to_extend, portfolio, delay, _attached(files))


@new.command()
def account(
    party: Party,
    clabe: Annotated[str, typer.Argument(parser=options.text, metavar="CLABE")],
    statement: Annotated[Path, typer.Option(exists=True, dir_okay=False, metavar="PDF")],
    holder: Text,
    dated: Annotated[date, options.day_option("The date of the bank statement.")],
    backup: Backup = False,
    files: Files = None,
    user: UserOption = None,
) -> None:
    """Ask to be paid to another account, with a recent statement from its bank."""
    from camara.app.cases.filings import ask_for_account
    from camara.filings.accounts import AccountProof

    proof = AccountProof(_attached([statement])[0], holder, dated)
    asked = party, clabe.replace(" ", ""), proof
    _perform(user, ask_for_account, *asked, backup=backup, attached=_attached(files))


def _perform(user: str | None, case: "UseCase[..., Filing]", /, *given: Any, **named: Any) -> None:
    from camara.cli.access import perform

    _show(perform(user, case, *given, **named))


def _attached(paths: list[Path] | None) -> list["Attached"]:
    from camara.filings.documents import MOST_MEBIBYTES_EACH, Attached

    found = []
    for path in paths or ():
        with path.open("rb") as file:
            found.append(Attached(path.name, file.read(MOST_MEBIBYTES_EACH * 2**20 + 1)))
    return found


def _show(found: "Filing") -> None:
    print(f"Request {found.number}: {found.asked.summary.removesuffix('.')}.")
    print(f"Stage: {found.stage}." + f" Deadline: {found.due_on}." * bool(found.due_on))
