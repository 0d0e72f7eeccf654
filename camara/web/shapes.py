"""The shape of each answer of the API that is not a listing. OpenAPI is written from these."""

from dataclasses import make_dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from camara import notices
from camara.accounting.locking import Obstacle
from camara.app.closing import Summary
from camara.app.doctor.findings import Finding
from camara.app.identifying import Candidate
from camara.audit.cash_flow import Flow
from camara.audit.explaining.explain import Explanation
from camara.audit.party_money import ToLodge
from camara.audit.position import PartyPosition
from camara.audit.workings.readings import DifferingHour
from camara.billing.cancelling import Replaced
from camara.billing.comparison import Compared
from camara.billing.listings import ListedLine, ListedStatement
from camara.billing.party_views import Balance
from camara.contracts.dispute_effects import LineEffect
from camara.core.tasks import Task
from camara.filings.documents import KeptDocument
from camara.filings.firms import Firm
from camara.invoicing.standing import AwaitedCfdi, ComplementOwed
from camara.payments.account_changes import Account
from camara.payments.by_hand import Handover
from camara.payments.funds import Funds
from camara.payments.reconciliation import Item
from camara.payments.refunds import Refund
from camara.payments.run_review import Remark
from camara.registry.parties import Party
from camara.risk.credit.reports import Report
from camara.risk.defaults.monitoring import Valuation
from camara.risk.defaults.stress import Stress
from camara.risk.overview import Exposure, Minimum
from camara.rulebooks.daily.fund import Fund
from camara.settlement.gaps import DoubtfulInput, Want
from camara.takeover import report as takeover


def _shape(name: str, /, *bases: type, **fields: object) -> Any:
    return make_dataclass(name, fields.items(), bases=bases, frozen=True)


def _rows(name: str, /, **fields: object) -> Any:
    return list[_shape(name, **fields)]  # type: ignore[misc]


# fmt: off
RUN = _shape(
    "Run", run=int | None, status=str, delivery=str | None, pay_on=date, planned_by=str,
    approved_by=str | None, total=Decimal, note=str,
)
COLLATERAL = _shape(
    "Collateral", minimums=list[Minimum], exposures=list[Exposure],
    history=_rows("History", party=str, contract=str, days=list[Valuation]),
)

_CASH = _shape("Cash", **dict.fromkeys([*Funds.__annotations__, "for_payees"], Decimal))

# Pages.
EXPLANATION, STRESS = Explanation, Stress
TODAY = _shape(
    "Today", today=date,
    tasks=_rows("Task", **Task.__annotations__, kind=str, link=str),
)
IDENTIFYING = _shape(
    "Identifying", line=dict[str, object], candidates=list[Candidate], meaning=str | None,
    target=str | None, effects=list[str] | None, second_person=bool,
)
FUND = _shape("WorkingFund", Fund, ledger=str | None)
RUN_PAGE = _shape(
    "RunPage", RUN, finished=bool, held_back=str | None, refunds=list[Refund],
    remarks=list[Remark], approvers=list[str], approvals_lacking=int, awaits_download=bool,
    handover=Handover | None,
)
_TESTS = _rows("AccountTest", folio=str, portfolio=str, clabe=str, progress=str)
PARTY = _shape(
    "PartyPage", party=Party, accounts=list[Account], balances=list[Balance], billed_in=list[str],
    tests=_TESTS, identities=_rows("ComingIdentity", name=str, rfc=str, from_day=date),
)
POSITION = _shape(
    "Position", portfolio=str, on=date, closed_through=str | None, parties=list[PartyPosition],
    cash=_CASH, unexplained_debits=Decimal, backdated=Decimal,
    residues=dict[str, Decimal], shortfall=Decimal, neutral=bool, months=list[Flow],
    weeks=list[Flow],
)
RECONCILIATION = _shape(
    "Reconciliation", portfolio=str, on=date | None, stated_on=date | None, bank=Decimal,
    items=list[Item], ledger=Decimal, stopped=str | None, restored=bool, reconciled=bool,
    account=str | None,
)
CLOSING = _shape(
    "Closing", period=str | None, scheduled_on=date | None, ready=bool, idle=str | None,
    wants=list[Want], summary=Summary | None, lines=list[ListedLine], contracts=list[Compared],
    doubts=list[DoubtfulInput], preview=str | None,
)
CREDIT = _shape(
    "Credit", party=str, report=Report | None, labels=dict[str, str],
    reports=_rows(
        "CreditReport", party=str, number=int, state=str, issued_on=date, credit_through=date,
        credit_guarantor=str | None, credit_rating=str | None, credit_score=Decimal,
        credit_allowance=Decimal,
    ),
)
MY_STATEMENT = _shape("MyStatement", statement=ListedStatement, lines=list[ListedLine])
MY_HOME = _shape(
    "MyHome", name=str, today=date, you_owe=Decimal, you_are_owed=Decimal, debts=list[Balance],
    credits=list[Balance], awaited=list[AwaitedCfdi], to_lodge=list[ToLodge],
    complements=list[ComplementOwed],
)
MY_ACCOUNTS = _shape(
    "MyAccounts", accounts=list[Account], tests=_TESTS,
    requests=_rows("MyRequest", request=int, requested_on=date, summary=str, state=str),
)
_MY_STANDING = _shape(
    "MyStanding", COLLATERAL, portfolio=str,
    instruments=_rows(
        "Instrument", folio=str, contract=str, party=str, kind=str, purpose=str, currency=str,
        balance=Decimal, lent=Decimal, issued_by=str | None, expires_on=date | None, state=str,
    ),
    calls=_rows(
        "Call", folio=str, party=str, purpose=str, made_on=date, due_on=date, amount=Decimal,
        met_on=date | None,
    ),
    deposits=_rows("HowToDeposit", purpose=str, clabe=str, reference=str),
)
MY_COLLATERAL = _shape("MyCollateral", standings=list[_MY_STANDING])  # type: ignore[valid-type]

# What an operation adds to its message, when it has done something.
CLOSED = Summary
REQUESTED = _shape("Requested", request=int)
NUMBERED = _shape("Numbered", number=int)
VOTED = _shape("Voted", state=str)
ADVANCE = _shape("Advance", amount=Decimal)
REISSUED = _shape("Reissued", replaced=list[Replaced])
NOVATION = _shape("NovationState", state=str, due_on=date | None)
DISPUTE = _shape("DisputeState", portfolio=str, number=int, due_on=date | None)
RUN_FILE = _shape("RunFile", RUN, file_name=str | None, file_base64=str | None)
SECRET = _shape("Secret", secret=str)
ACCEPTED = _shape(
    "Accepted", accepted=_rows("AcceptedCfdi", file=str, fuf=str | None, postponed_to=date | None)
)
IMPORTED = _shape(
    "Imported", other_files=_rows("OtherFile", file=str, note=str),
    tables=_rows("ImportedTable", file=str, table=str, rows=int, added=int, changed=int),
)
AWARDED = _shape(
    "Awarded", number=int, outcome=str, economic_surplus=Decimal,
    winners=list[dict[str, str | Decimal | None]],
)
# fmt: on
TAKEOVER = _shape(
    "Takeover",
    may_be_asked=bool,
    number=int | None,
    state=str | None,
    report=takeover.Report | None,
)  # fmt: skip
TAKEOVER_ASKED = _shape(
    "TakeoverAsked", request=int | None, cash=list[takeover.Cash], parties=list[takeover.Owing],
    differences=list[takeover.Differing], trial_balance=list[takeover.Balance],
)  # fmt: skip
COMPARED = _shape("Comparison", differing=int, mismatches=list[dict[str, Any]])
EXAMINED = _shape("Examined", findings=list[Finding])
ACCOUNTING = _shape(
    "AccountingMonth", month=str, locked_through=str | None, is_locked=bool,
    checklist=list[Obstacle],
)  # fmt: skip
MY_LINE = _shape("MyLine", Explanation, hours_in=str | None, takes_readings=bool)
READINGS = _shape("Readings", worth=Decimal, hours=list[DifferingHour])
NOTICE = _shape("OpenedNotice", notice=notices.Listed)
FILING = _shape(
    "Filing",
    filing=_shape(
        "FilingState", request=int, requested_on=date, party=str | None, summary=str, state=str,
        stage=str, due_on=date | None,
    ),
    firm=Firm | None, steps=_rows("FilingStep", date=date, stage=str, remarks=str),
    documents=list[KeptDocument], needs_validating=bool, lacks_fee=bool, uuid=str | None,
    second=int | None, report=int | None,
)  # fmt: skip
FOLLOWED = _shape("FollowedFiling", FILING, reviews=list[FILING])  # type: ignore[valid-type]
TRIED = _shape("TriedCorrection", effects=list[LineEffect])
