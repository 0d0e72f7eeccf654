"""Writes the bank's verdict on a payment file as pain.002.001.03."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from camara.sandbox.bank.markup import Element, add, add_header, add_if, document, serialized
from camara.sandbox.bank.orders import Outcome, Reason, Verdict


def write(verdict: Verdict, number: int, day: date) -> bytes:
    root = document("pain.002.001.03")
    report = add(root, "CstmrPmtStsRpt")
    add_header(report, f"STS{number:010d}", day)
    group = add(report, "OrgnlGrpInfAndSts")
    add(group, "OrgnlMsgId", verdict.file.message_id)
    add(group, "OrgnlMsgNmId", verdict.file.message_name)
    add(group, "GrpSts", _status(verdict.outcomes))
    _add_reason(group, verdict.rejection)
    for batch_id, outcomes in groupby(verdict.outcomes, lambda outcome: outcome.order.batch_id):
        _add_batch(report, batch_id, list(outcomes))
    return serialized(root)


def _status(outcomes: Sequence[Outcome]) -> str:
    paid = sum(outcome.rejection is None for outcome in outcomes)
    if paid == 0:
        return "RJCT"
    return "ACSC" if paid == len(outcomes) else "PART"


def _add_batch(report: Element, batch_id: str, outcomes: list[Outcome]) -> None:
    batch = add(report, "OrgnlPmtInfAndSts")
    add(batch, "OrgnlPmtInfId", batch_id)
    add(batch, "PmtInfSts", _status(outcomes))
    for outcome in outcomes:
        transaction = add(batch, "TxInfAndSts")
        add(transaction, "OrgnlEndToEndId", outcome.order.end_to_end_id)
        add(transaction, "TxSts", _status([outcome]))
        _add_reason(transaction, outcome.rejection)
        add_if(transaction, "AcctSvcrRef", outcome.reference)


def _add_reason(parent: Element, reason: Reason | None) -> None:
    if reason:
        information = add(parent, "StsRsnInf")
        add(information, "Rsn/Cd", reason.code)
        add(information, "AddtlInf", reason.text)
