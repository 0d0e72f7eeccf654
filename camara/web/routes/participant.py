"""A party's own records. No route here takes a party: it is always the login's."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Annotated, Any

from camara.app.cases import accounts as accounts_cases
from camara.app.cases import filings as filings_cases
from camara.app.cases import people as people_cases
from camara.audit import party_money
from camara.billing import listings, party_views
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.filings.accounts import AccountProof
from camara.filings.stages import Asks, filings
from camara.invoicing import standing
from camara.invoicing.standing import awaited_cfdis
from camara.notices import notices
from camara.payments.proofs import proof_for
from camara.registry.parties import parties
from camara.web import shapes
from camara.web.declarations import (
    PARTICIPANT,
    Action,
    Attachment,
    Done,
    Download,
    Listing,
    Operation,
    Page,
    Rows,
    route,
)
from camara.web.parameters import Ask, File, Folio, Number, day
from camara.web.routes import invoices
from camara.web.routes.approvals import requested
from camara.web.routes.billing import Format, statement_attachment
from camara.web.routes.filings import attached
from camara.web.routes.parties import Backup, Clabe, accounts_of, tests_of
from camara.web.visit import Visit


def _documents(visit: Visit) -> Iterator[Any]:
    for portfolio in party_views.portfolios_of(visit.tx, visit.party):
        for read in (standing.others_issued, standing.documents_standing):
            yield from (row for row in read(visit.tx, portfolio) if row.party == visit.party)


def _complements(visit: Visit) -> list[standing.ComplementOwed]:
    return [
        owed
        for portfolio in party_views.portfolios_of(visit.tx, visit.party)
        for owed in standing.complements_owed(visit.tx, visit.context, portfolio)
        if owed.party == visit.party
    ]


@route(Page, "/me", PARTICIPANT, "Summary", gives=shapes.MY_HOME)
def my_home(visit: Visit) -> Mapping[str, object]:
    """What you owe and how to pay it, what you are owed, and the CFDIs that we await from you."""
    balances = party_views.balances_of(visit.tx, visit.context, visit.party)
    debts = [each for each in balances if each.owed_by_party]
    credits = [each for each in balances if not each.owed_by_party]
    lodging = list(party_money.to_lodge(visit.tx, visit.context, visit.party))
    return {
        "name": parties(visit.tx, visit.context.today)[visit.party].name,
        "today": visit.context.today,
        "you_owe": total(each.amount for each in debts) + total(each.amount for each in lodging),
        "to_lodge": lodging,
        "you_are_owed": total(each.amount for each in credits),
        "debts": debts,
        "credits": credits,
        "awaited": list(awaited_cfdis(visit.tx, visit.context, visit.party)),
        "complements": _complements(visit),
    }


@route(Download, "/me/statements/{fuec}/file", PARTICIPANT, "PDF")
def my_statement_file(visit: Visit, fuec: Folio, format: Format = "pdf") -> Attachment:
    row = party_views.statement_with(visit.tx, visit.party, fuec)
    return statement_attachment(visit, row.portfolio, row.fuec, row.xml, format)


@route(
    Listing,
    "/me/statements",
    PARTICIPANT,
    "Statements",
    columns="fuec portfolio period issued due net open",
    newest_first=True,
    empty="No statements.",
    actions=[Action(my_statement_file)],
)
def my_statements(visit: Visit) -> Iterable[object]:
    """A positive amount is in your favour."""
    return party_views.statements_of(visit.tx, visit.party)


@route(Page, "/me/statements/{folio}", PARTICIPANT, "Statement", gives=shapes.MY_STATEMENT)
def my_statement(visit: Visit, folio: Folio) -> Mapping[str, object]:
    """The statement that has this FUEC, FUF or FUL."""
    row = party_views.statement_with(visit.tx, visit.party, folio)
    lines = listings.lines(visit.tx, row.portfolio, party=visit.party, fuec=row.fuec)
    return {"statement": row, "lines": list(lines)}


@route(Operation, "/me/cfdis/upload", PARTICIPANT, "Upload a CFDI", gives=shapes.ACCEPTED)
def upload_my_cfdis(visit: Visit, files: invoices.Cfdis) -> Done:
    """An invoice, a note or a payment complement. You get the answer at once."""
    return invoices.receive_files(visit, files, my_cfdis.url())


@route(
    Listing,
    "/me/cfdis/uploads",
    PARTICIPANT,
    "Files you have sent",
    columns=invoices.UPLOAD_COLUMNS.replace("party ", ""),
    newest_first=True,
)
def my_uploads(visit: Visit) -> Iterable[object]:
    return standing.uploads(visit.tx, visit.party)


@route(
    Listing,
    "/me/cfdis",
    PARTICIPANT,
    "Invoices",
    columns="folio by_house total state uuid payment",
    newest_first=True,
    actions=invoices.FILES,
    buttons=[upload_my_cfdis, my_uploads],
)
def my_cfdis(visit: Visit) -> Iterable[object]:
    """A document is paid only once its CFDI is stamped or accepted."""
    states = party_money.payment_states(visit.tx, visit.party)
    return (
        asdict(row) | {"payment": row.fuec and states.get(row.folio)} for row in _documents(visit)
    )


@route(Download, "/me/payments/{order}/cep", PARTICIPANT, "CEP")
def my_cep(visit: Visit, order: Folio) -> Attachment:
    """Banxico's proof of the transfer. It agrees with our order, and its seal is not checked."""
    content = proof_for(visit.tx, order, visit.party)
    return Attachment(f"CEP-{order}.xml", lambda file: file.write(content))


@route(
    Listing,
    "/me/payments",
    PARTICIPANT,
    "Payments",
    columns="paid_on folio portfolio kind amount at_the_bank clabe order tracking_key has_cep",
    only_in_files="has_cep",
    actions=[Action(my_cep, lambda row: row["has_cep"])],
    newest_first=True,
    empty="No payments.",
)
def my_payments(visit: Visit) -> Rows:
    """A positive amount was paid to you. What moved at the bank sums to your own bank's lines."""
    rows = party_money.payments_of(visit.tx, visit.party)
    summed = {"at_the_bank": total(each.at_the_bank or ZERO for each in rows)}
    return Rows(rows, [dict.fromkeys(my_payments.columns.split()) | summed])


@route(Page, "/me/notices/{number}", PARTICIPANT, "Open", gives=shapes.NOTICE)
def my_notice(visit: Visit, number: Number) -> Mapping[str, object]:
    """Who first opens a notice, and when, is recorded as its receipt."""
    with visit.writing() as writing:
        return {"notice": people_cases.open_notice(writing.caller, number)}


@route(
    Listing,
    "/me/notices",
    PARTICIPANT,
    "Notices",
    columns="raised_on subject body number opened_by opened_at",
    only_in_files="body number",
    newest_first=True,
    empty="No notices.",
    actions=[Action(my_notice)],
)
def my_notices(visit: Visit) -> Iterable[object]:
    return notices(visit.tx, visit.party)


@route(Page, "/me/accounts", PARTICIPANT, "Bank accounts", gives=shapes.MY_ACCOUNTS)
def my_accounts(visit: Visit) -> Mapping[str, object]:
    """The accounts that you are paid to, and your requests to change them."""
    return {
        "accounts": accounts_of(visit, visit.party),
        "tests": tests_of(visit, visit.party),
        "requests": _own_requests(visit),
    }


def _own_requests(visit: Visit) -> list[dict[str, object]]:
    own = (n for n in filings(visit.tx, visit.context, visit.party) if n.asked.kind == Asks.ACCOUNT)
    names = ("request", "requested_on", "summary", "state")
    return [{name: each.row[name] for name in names} for each in own]


@route(Operation, "/me/accounts/change", PARTICIPANT, "Change an account", gives=shapes.REQUESTED)
def change_my_account(
    visit: Visit,
    clabe: Clabe,
    evidence: Annotated[
        File,
        Ask(
            "The account's bank statement",
            "file",
            hint="A PDF in your name, at most three months old.",
        ),
    ],
    holder: Annotated[str, Ask("Its holder", hint="As the statement names it.")] | None = None,
    stated_on: Annotated[date, day("Date of the statement")] | None = None,
    documents: Annotated[list[File], Ask("Your representative's signed letter", "files")]
    | None = None,
    backup: Backup = False,
) -> Done:
    """It takes effect some business days after its approval, and is paid to once it is tested."""
    proof = AccountProof(attached([evidence])[0], holder, stated_on)
    found = filings_cases.ask_for_account(
        visit.caller, visit.party, clabe, proof, backup=backup, attached=attached(documents)
    )
    return requested(found.asked, my_accounts.url())


@route(Operation, "/me/accounts/cancel", PARTICIPANT, "Call off the change of account")
def cancel_my_account_change(visit: Visit, backup: Backup = False) -> Done:
    """Your accounts stay as they are."""
    clabe = accounts_cases.cancel_change(visit.caller, visit.party, backup=backup)
    return Done(say("The change to {} is called off.", clabe), my_accounts.url())


@route(
    Operation,
    "/me/accounts/promote",
    PARTICIPANT,
    "Switch to the backup account",
    gives=shapes.REQUESTED,
)
def promote_my_account(visit: Visit) -> Done:
    """A backup that was tested recently becomes the main account as soon as this is approved."""
    asked = accounts_cases.request_promotion(visit.caller, visit.party)
    return requested(asked, my_accounts.url())
