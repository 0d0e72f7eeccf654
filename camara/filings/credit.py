"""Asking for a credit report, with its study fee, and for its review (Guide 4.6 and 10.7)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.billing import accounts
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import rounded
from camara.db.database import Tx
from camara.filings import firms
from camara.filings.documents import Attached
from camara.filings.filing import file, pending, require_documents, tell
from camara.filings.firms import Firm
from camara.filings.stages import Asks, Filing, Stage, add_step, filings, lacks_its_fee, read_filing
from camara.integrations.cfdi.values import Tax
from camara.invoicing.study_fees import add_fee
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.suspense import Decision
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.parties import check_known, parties
from camara.registry.versions import lock_for_import
from camara.risk.credit.reports import issue_report, report_of
from camara.settlement.charges import iva_on


def study_fee(context: Context) -> tuple[Decimal, Decimal]:
    """Return today's fee, and its IVA."""
    rules = context.rules.on(context.today)
    return rounded(rules.filings.credit.study_fee), iva_on(rules.filings.credit.study_fee, rules)


def ask_for_report(
    tx: Tx, context: Context, party: str, guarantor: str | None, attached: Sequence[Attached]
) -> Filing:
    check_known(tx, party)
    summary = _summary(parties(tx, context.today)[party].name, guarantor)
    made = _file(tx, context, summary, {"party": party, "guarantor": guarantor}, attached)
    requests.check_is_alone(tx, made.asked, {"party": party}, party)
    return made


def ask_as_a_firm(
    tx: Tx,
    context: Context,
    typed: Firm,
    guarantor: str | None,
    attached: Sequence[Attached],
    address: str,
) -> tuple[Filing, str]:
    """Return the request and its code. Only the very same documents lead to the same request."""
    context.refuse_in_shadow()
    firm, files = firms.checked_firm(tx, typed), sorted(archive.digest(n.content) for n in attached)
    content = {"firm": asdict(firm), "guarantor": guarantor, "files": files}
    summary = _summary(f"{firm.name} ({firm.key}, {firm.rfc})", guarantor)
    made = _file(tx, context, summary, content, attached)
    return made, firms.give_code(tx, made.number, address)


def validate(tx: Tx, context: Context, number: int) -> Filing:
    """Say that the documents are complete, which starts the time for the certificate."""
    lock_for_import(tx)
    found = _for_a_report(tx, context, number)
    if found.stage == Stage.VALIDATED:
        return found
    if firm := found.asked.content.get("firm"):
        firms.register(tx, context, number, Firm(**firm))
    add_step(tx, context, number, Stage.VALIDATED)
    record(tx, context.actor, "validate request", request=number)
    found = read_filing(tx, context, number)
    tell(tx, context, found, say("The documents of your request {} are complete", number))
    return found


def as_its_fee(number: int) -> Decision:
    """The fee is the operator's, and is never refunded (Guide 10.7.2(e))."""

    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, context = changes.tx, changes.context
        found = _for_a_report(tx, context, number)
        amount, iva, rate = (Decimal(found.asked.content[n]) for n in ("fee", "iva", "iva_rate"))
        if not (found.party and found.last(Stage.VALIDATED)):
            return waits("request {} must be validated first", number)
        if not lacks_its_fee(tx, found.asked):
            return waits("request {} lacks no fee", number)
        if line.movement.amount != amount + iva:
            return waits("the fee of request {} is {:,}", number, amount + iva)
        parts = [(accounts.OPERATOR_FEE, amount), (accounts.OPERATOR_FEE_IVA, iva)]
        entry = line.match(say("Study fee of request {}", number), parts)
        changes.post(entry)
        add_fee(tx, changes.portfolio, entry.key, number, found.party, Tax(amount, rate, iva))
        add_step(tx, context, number, Stage.FEE_CONFIRMED)
        subject = say("We received the study fee of your request {}", number)
        tell(tx, context, read_filing(tx, context, number), subject)
        return Verdict(Match.STUDY_FEE, entry.description, str(number))

    return decide


def apply_report(tx: Tx, context: Context, request: Request) -> None:
    found = read_filing(tx, context, request.number)
    if not (found.party and found.last(Stage.VALIDATED)):
        raise RefusedError("Validate the documents of request {} first.", request.number)
    if lacks_its_fee(tx, request):
        raise RefusedError("Confirm the study fee of request {} first.", request.number)
    _issue(tx, context, request, found.party)


def ask_for_review(
    tx: Tx, context: Context, party: str, section: str, reasons: str, attached: Sequence[Attached]
) -> Filing:
    """The newest report may be questioned once, and the answer is final (Guide 4.6.10)."""
    if not (section.strip() and reasons.strip()):
        raise InputError("Say which part of the report is to be reviewed, and why.")
    tx.lock("requests")
    report = report_of(tx, context.today, party)
    content = {"party": party, "report": report.number, "guarantor": report.guarantor}
    for each in filings(tx, context, party):
        asked = each.asked
        is_of_it = report.number in (asked.content.get("report"), each.outcome)
        if asked.kind == Asks.CREDIT_REVIEW and is_of_it and asked.state != "withdrawn":
            if asked.state == "pending":
                return each
            raise RefusedError("Request {} has had its review, which is final.", each.number)
    if context.today > (last_day := review_by(context, report.issued_on)):
        raise RefusedError("A review had to be asked for by {}. Ask for a new report.", last_day)
    summary = say(
        "Review credit report {} of {}, as to {}: {}", report.number, party, section, reasons
    )
    return file(tx, context, Asks.CREDIT_REVIEW, summary, content, attached)


def review_by(context: Context, issued_on: date) -> date:
    return context.calendar.add(issued_on, context.rules.filings.credit.ask_review_business_days)


def apply_review(tx: Tx, context: Context, request: Request) -> None:
    _issue(tx, context, request, request.content["party"])


def _file(
    tx: Tx,
    context: Context,
    summary: str,
    content: Mapping[str, object],
    attached: Sequence[Attached],
) -> Filing:
    require_documents(attached)
    (fee, iva), rate = study_fee(context), context.rules.on(context.today).tax.iva_rate
    priced = {**content, "fee": fee, "iva": iva, "iva_rate": rate}
    return file(tx, context, Asks.CREDIT_REPORT, summary, priced, attached)


def _summary(name: str, guarantor: str | None) -> str:
    if guarantor:
        return say("A credit report for {}, on its guarantor {}", name, guarantor)
    return say("A credit report for {}", name)


def _for_a_report(tx: Tx, context: Context, number: int) -> Filing:
    found = pending(tx, context, number)
    if found.asked.kind != Asks.CREDIT_REPORT:
        raise RefusedError("Request {} is not for a credit report. Approve or decline it.", number)
    return found


def _issue(tx: Tx, context: Context, request: Request, party: str) -> None:
    report = issue_report(tx, context, party, request.content["guarantor"])
    remarks = say("The unsecured allowance is ${:,}.", report.allowance)
    add_step(tx, context, request.number, Stage.APPROVED, remarks, report.number)
