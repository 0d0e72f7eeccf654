"""A party's own requests. No route here takes a party: it is always the login's."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any

from camara.app.cases import approvals as approvals_cases
from camara.app.cases import filings as cases
from camara.contracts.extensions import Delay
from camara.core.messages import say
from camara.core.money import total
from camara.filings import stages
from camara.filings.credit import study_fee
from camara.filings.stages import Filing, read_filing
from camara.ledger.entries import PESOS
from camara.payments.earmarks import STUDY_CONCEPT
from camara.registry.contracts import trust_accounts
from camara.risk.collateral.instruments import instruments
from camara.risk.collateral.lodging import Paper
from camara.web import parameters as ask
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
    route,
)
from camara.web.parameters import Ask, File, Number
from camara.web.routes import collateral, contracts
from camara.web.routes.approvals import is_pending
from camara.web.routes.credit import Guarantor
from camara.web.routes.filings import Documents, Hash, attached, document_of, page_of_filing
from camara.web.routes.takeover import Start
from camara.web.visit import Visit

Consent = Annotated[
    str, Ask("Consent", "radio", choices={"yes": "We agree to the study of our credit"})
]
Dossier = Annotated[
    list[File],
    Ask(
        "Documents",
        "files",
        hint="Your charter and powers, tax card, sworn statement of solvency, five years of "
        "audited statements, this year's quarters, references, litigation, affiliates, and the "
        "receipt of the fee.",
    ),
]
Section = Annotated[str, Ask("Which part of the report")]
Grounds = Annotated[str, Ask("Why it is wrong")]
Remarks = Annotated[str, Ask("Your answer")]


def _own_contracts(visit: Visit) -> dict[str, str]:
    return {
        f"{name} {number:03}": f"{name} · {number:03}"
        for name in trust_accounts(visit.tx)
        for number, party in visit.context.rulebook(visit.tx, name).safety_net.holders().items()
        if party == visit.party
    }


def _own_instruments(visit: Visit) -> dict[str, str]:
    return {
        f"{name} {each.folio}": f"{name} · {each.folio} · {each.balance:,} {each.currency}"
        for name in trust_accounts(visit.tx)
        for each in instruments(visit.tx, name)
        if each.party == visit.party and each.balance
    }


def _contract(text: str) -> tuple[str, int]:
    portfolio, _, number = text.rpartition(" ")
    return portfolio, ask.whole_number(number)


OwnContract = Annotated[
    tuple[str, int],
    Ask("Contract", "select", _contract, "Such as SLP-1/2017 001.", look_up=_own_contracts),
]
Held = Annotated[
    str,
    Ask(
        "Collateral",
        "select",
        str.upper,
        "Such as SLP-1/2017 GARANTIA-3.",
        look_up=_own_instruments,
    ),
]


def how_to_pay_the_fee(visit: Visit) -> list[dict[str, object]]:
    clabes = list(filter(None, trust_accounts(visit.tx, visit.context.today).values()))
    days = visit.context.rules.filings.credit.ahead_business_days
    facts: dict[str, object] = {
        "certificate_by": visit.context.calendar.add(visit.context.today, days)
    }
    if fee := total(study_fee(visit.context)):
        facts |= {"study_fee": fee, "clabe": next(iter(clabes), None), "concept": STUDY_CONCEPT}
    return [facts]


def _own(visit: Visit, request: int) -> Filing:
    return read_filing(visit.tx, visit.context, request, visit.party)


def made(found: Filing) -> Done:
    message = say("We received request {}, and will answer by {}.", found.number, found.due_on)
    return Done(message, my_filing.url(request=found.number), {"request": found.number})


def _asking(name: str, title: str, **options: Any) -> Callable[[Callable[..., Any]], Operation]:
    path = f"/me/requests/new/{name}"
    return route(Operation, path, PARTICIPANT, title, gives=shapes.REQUESTED, **options)


@route(Page, "/me/requests/{request}", PARTICIPANT, "Open", gives=shapes.FILING)
def my_filing(visit: Visit, request: Number) -> Mapping[str, object]:
    return page_of_filing(visit, _own(visit, request))


@route(Download, "/me/requests/{request}/documents/{sha256}", PARTICIPANT, "Document")
def my_filing_document(visit: Visit, request: Number, sha256: Hash) -> Attachment:
    return document_of(visit, _own(visit, request), sha256)


@route(Operation, "/me/requests/{request}/answer", PARTICIPANT, "Answer, or add documents")
def answer_my_filing(
    visit: Visit, request: Number, remarks: Remarks = "", documents: Documents | None = None
) -> Done:
    """To change an amount or a date, withdraw the request and make another."""
    found = cases.answer(visit.caller, request, remarks, attached(documents))
    return replace(made(found), data={})


@route(Operation, "/me/requests/{request}/withdraw", PARTICIPANT, "Withdraw")
def withdraw_my_request(visit: Visit, request: Number) -> Done:
    """Nothing changes. A study fee is not refunded."""
    approvals_cases.withdraw(visit.caller, request)
    return Done(say("Request {} is withdrawn.", request), my_requests.url())


@_asking("credit", say("Ask for a credit report"), about=how_to_pay_the_fee)
def ask_for_my_report(
    visit: Visit, documents: Dossier, consent: Consent, guarantor: Guarantor | None = None
) -> Done:
    """Pay the study fee first, by SPEI. It is not refunded."""
    return made(cases.ask_for_report(visit.caller, visit.party, guarantor, attached(documents)))


@_asking("review", say("Ask for a review of the report"))
def ask_for_my_review(
    visit: Visit, section: Section, reasons: Grounds, documents: Documents | None = None
) -> Done:
    """It can be asked for once, in the days after the certificate. The answer is final."""
    files = attached(documents)
    return made(cases.ask_for_review(visit.caller, visit.party, section, reasons, files))


@_asking("letter", say("Lodge or renew a letter of credit"))
def ask_to_lodge_my_letter(
    visit: Visit,
    contract: OwnContract,
    purpose: collateral.Use,
    amount: collateral.Face,
    currency: collateral.Currency,
    issuer: collateral.Issuer,
    rating: collateral.Rating,
    reference: collateral.Reference,
    expires_on: collateral.Expires,
    documents: Documents,
    replaces: collateral.Replaces | None = None,
) -> Done:
    """Attach a copy, and deliver the original to the house. It counts once it is approved."""
    terms = amount, currency, issuer, rating, reference, expires_on, replaces
    paper = Paper(contract[1], "letter", purpose, *terms)
    return made(cases.ask_to_lodge(visit.caller, contract[0], paper, attached(documents)))


@_asking("guarantee", say("Lodge or renew a corporate guarantee"))
def ask_to_lodge_my_guarantee(
    visit: Visit,
    contract: OwnContract,
    amount: collateral.Face,
    issuer: collateral.Issuer,
    reference: collateral.Reference,
    expires_on: collateral.Expires,
    documents: Documents,
    replaces: collateral.Replaces | None = None,
) -> Done:
    """Attach a copy, and deliver the original to the house. It counts once it is approved."""
    terms = amount, PESOS, issuer, None, reference, expires_on, replaces
    paper = Paper(contract[1], "corporate", "guarantee", *terms)
    return made(cases.ask_to_lodge(visit.caller, contract[0], paper, attached(documents)))


@_asking("release", say("Ask for collateral back"))
def ask_for_my_release(
    visit: Visit,
    held: Held,
    amount: collateral.Part | None = None,
    documents: Documents | None = None,
) -> Done:
    """Only what is above your minimum can be released, and only while nothing is overdue."""
    portfolio, _, folio = held.rpartition(" ")
    return made(cases.ask_to_release(visit.caller, portfolio, folio, amount, attached(documents)))


@_asking("amendment", say("Ask for an amendment"))
def ask_for_my_amendment(
    visit: Visit,
    contract: OwnContract,
    start: Start,
    proposal: contracts.Proposal,
    annual_price: contracts.NewPrice = None,
    capacity_mw: contracts.NewCapacity = None,
    energy_mwh: contracts.NewEnergy = None,
    cels: contracts.NewCels = None,
    output_percent: contracts.NewShare = None,
    reference_value: contracts.NewValue = None,
    documents: Documents | None = None,
) -> Done:
    """Once the house takes it up, the buyers vote on it. Terms left empty stay as they are."""
    terms = contracts.new_terms(
        annual_price, capacity_mw, energy_mwh, cels, output_percent, reference_value
    )
    files = attached(documents)
    return made(
        cases.ask_to_amend(
            visit.caller, *contract, start=start, proposal=proposal, terms=terms, attached=files
        )
    )


@_asking("assignment", say("Ask to assign a contract"))
def ask_for_my_assignment(
    visit: Visit,
    contract: OwnContract,
    assignee: Annotated[str, Ask("The assignee's key", parse=str.upper, hint="Such as G003.")],
    start: Start,
    reason: Annotated[str, Ask("Reason")],
    documents: Documents,
    percent: contracts.Assigned = Decimal(100),
) -> Done:
    """Attach the assignee's agreement. It is approved once the assignee's collateral is in."""
    return made(
        cases.ask_to_assign(
            visit.caller,
            *contract,
            assignee=assignee,
            start=start,
            percent=percent,
            reason=reason,
            attached=attached(documents),
        )
    )


@_asking("extension", say("Ask for more time after force majeure"))
def ask_for_my_extension(
    visit: Visit,
    contract: OwnContract,
    began_on: contracts.Began,
    known_on: contracts.Known,
    days: contracts.Days,
    reason: Annotated[str, Ask("What happened")],
    documents: Documents,
) -> Done:
    """It moves the milestones that were still to come, and the COD. Ask as soon as you know."""
    delay = Delay(contract[1], began_on, known_on, days, reason)
    return made(cases.ask_to_extend(visit.caller, contract[0], delay, attached(documents)))


@route(Page, "/me/requests/new", PARTICIPANT, "Make a request", in_api=False)
def new_filing(visit: Visit) -> Mapping[str, object]:
    return {}


@route(
    Listing,
    "/me/requests",
    PARTICIPANT,
    "Your requests",
    columns="request requested_on summary state stage due_on",
    only_in_files="state",
    empty="No requests.",
    newest_first=True,
    actions=[Action(my_filing), Action(withdraw_my_request, is_pending)],
    buttons=[new_filing],
)
def my_requests(visit: Visit) -> Iterable[object]:
    """The deadline of one that was sent back is yours. Any other is the house's."""
    return (each.row for each in stages.filings(visit.tx, visit.context, visit.party))
