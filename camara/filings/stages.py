"""Where each party's request stands, and who must act on it by when."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.contracts import voting
from camara.core.calendar import DAY
from camara.core.errors import NotFoundError
from camara.db.database import Tx, columns
from camara.db.wording import keep_wording
from camara.invoicing.study_fees import fee_paid_for
from camara.payments.account_changes import ACCOUNT_CHANGE


class Asks(StrEnum):
    """The kinds of request that a party makes."""

    CREDIT_REPORT = "credit report"
    CREDIT_REVIEW = "review of a credit report"
    PAPER = "letter or guarantee"
    RELEASE = "return of collateral"
    AMENDMENT = "amendment by its holder"
    ASSIGNMENT = "assignment by its holder"
    EXTENSION = "extension for force majeure"
    ACCOUNT = ACCOUNT_CHANGE


class Stage(StrEnum):
    RECEIVED = "received"
    SENT_BACK = "sent back"
    ANSWERED = "answered"
    VALIDATED = "validated"
    FEE_CONFIRMED = "fee confirmed"
    # Treasury has taken it up, and a second person of treasury has yet to approve.
    ACCEPTED = "awaiting a second approval"
    APPROVED = "approved"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


@dataclass(frozen=True, slots=True)
class RequestStep:
    request: int
    step: str
    day: date
    actor: str
    remarks: str
    # The number of the request, amendment or credit report that it made.
    leads_to: int | None


@dataclass(frozen=True, slots=True)
class Filing:
    asked: Request
    steps: Sequence[RequestStep]
    stage: str
    due_on: date | None

    @property
    def number(self) -> int:
        return self.asked.number

    @property
    def party(self) -> str | None:
        """A firm that asked with no login is a party once its request is validated."""
        firm = self.asked.content.get("firm")
        return firm["key"] if firm and self.last(Stage.VALIDATED) else self.asked.party

    @property
    def outcome(self) -> int | None:
        return next((each.leads_to for each in reversed(self.steps) if each.leads_to), None)

    def last(self, *stages: Stage) -> RequestStep | None:
        return next((each for each in reversed(self.steps) if each.step in stages), None)

    @property
    def row(self) -> dict[str, object]:
        """As listings show it."""
        return {
            "request": self.number,
            "requested_on": self.asked.requested_on,
            "party": self.party,
            "summary": self.asked.summary,
            "state": self.asked.state,
            "stage": self.stage,
            "due_on": self.due_on,
        }


def filings(
    tx: Tx, context: Context, party: str | None = None, state: str | None = None
) -> list[Filing]:
    """List the requests of one party or of all, oldest first."""
    found = (_filing(tx, context, each) for each in requests.requests(tx, state, list(Asks)))
    return [each for each in found if party in (None, each.party)]


def read_filing(tx: Tx, context: Context, number: int, party: str | None = None) -> Filing:
    """Given a party, another's is not found."""
    asked = requests.read(tx, number)
    if asked.kind in list(Asks) and party in (None, (found := _filing(tx, context, asked)).party):
        return found
    raise NotFoundError("There is no request {}.", number)


def filing_behind(tx: Tx, context: Context, request: Request) -> Filing | None:
    """Return the party's request that this one is, or that treasury made this one for."""
    if request.kind in list(Asks):
        return read_filing(tx, context, request.number)
    sql = "SELECT max(request) FROM request_step WHERE (step, leads_to) = (:step, :number)"
    behind = tx.value(sql, step=Stage.ACCEPTED.value, number=request.number)
    return read_filing(tx, context, behind) if behind else None


def filing_numbers(tx: Tx) -> dict[int, int]:
    """Return, for each request that is a party's or was made for one, the party's."""
    sql = "SELECT CASE step WHEN :step THEN leads_to ELSE request END, request FROM request_step"
    return dict(map(tuple, tx.rows(f"{sql} ORDER BY number", step=Stage.ACCEPTED.value)))


def add_step(
    tx: Tx,
    context: Context,
    request: int,
    stage: Stage,
    remarks: str = "",
    leads_to: int | None = None,
) -> None:
    keep_wording(tx, remarks)
    step = RequestStep(request, stage.value, context.today, context.actor, remarks, leads_to)
    tx.insert("request_step", **asdict(step))


def _filing(tx: Tx, context: Context, asked: Request) -> Filing:
    sql = f"SELECT {columns(RequestStep)} FROM request_step WHERE request = :n ORDER BY number"
    found = Filing(asked, tx.all(RequestStep, sql, n=asked.number), asked.state, None)
    if asked.state == "pending":
        last = found.last(Stage.SENT_BACK, Stage.ANSWERED, Stage.VALIDATED)
        stage, since = (last.step, last.day) if last else (Stage.RECEIVED.value, asked.requested_on)
        return replace(found, stage=stage, due_on=_deadline(tx, context, found, stage, since))
    if asked.state == "approved" and found.last(Stage.ACCEPTED) and found.outcome:
        second = requests.read(tx, found.outcome)
        if second.state != "pending":
            return replace(found, stage=second.state)
        due_on = context.calendar.add(
            second.requested_on, context.rules.filings.review_business_days
        )
        return replace(found, stage=Stage.ACCEPTED.value, due_on=due_on)
    if asked.kind == Asks.AMENDMENT and found.outcome:
        made = voting.amendment(tx, context, asked.content["portfolio"], found.outcome)
        is_open = made.state == voting.VOTING
        return replace(found, stage=made.state, due_on=made.vote_by if is_open else None)
    return found


def _deadline(tx: Tx, context: Context, filing: Filing, stage: str, since: date) -> date:
    """It is the party's for what was sent back, and otherwise the house's."""
    rules, calendar, kind = context.rules.filings, context.calendar, filing.asked.kind
    if stage == Stage.SENT_BACK:
        return calendar.add(since, rules.answer_business_days)
    if kind == Asks.CREDIT_REVIEW:
        return since + DAY * rules.credit.answer_review_days
    if validated := filing.last(Stage.VALIDATED):
        if lacks_its_fee(tx, filing.asked):
            received = filing.last(Stage.ANSWERED)
            since = received.day if received else filing.asked.requested_on
            return calendar.add(since, rules.credit.fee_business_days)
        return validated.day + DAY * rules.credit.certificate_days
    return calendar.add(since, rules.review_business_days)


def lacks_its_fee(tx: Tx, asked: Request) -> bool:
    return bool(Decimal(asked.content.get("fee", 0))) and not fee_paid_for(tx, asked.number)
