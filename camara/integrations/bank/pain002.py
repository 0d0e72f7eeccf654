"""The bank's replies to payment files: ISO 20022 pain.002, in any version."""

from camara.core.messages import say
from camara.integrations.bank.node import Node
from camara.integrations.bank.values import Status, StatusReport

_REASON_CODES = ("Rsn/Cd", "Rsn/Prtry", "StsRsn/Cd", "StsRsn/Prtry")
_ORDER_IDS = ("OrgnlEndToEndId", "OrgnlInstrId")
_CONTRADICTORY = "CONTRADICTORY"


def read_status_report(message: Node) -> StatusReport:
    original_id = message.required("OrgnlGrpInfAndSts/OrgnlMsgId").value
    original, *others = message.all("OrgnlGrpInfAndSts")
    if others:
        raise others[0].fault(say("answers a second payment file; a report must answer only one"))
    group = _status(original, "GrpSts", None)
    payments: dict[str, Status] = {}
    orders: dict[str, Status] = {}
    for payment in message.all("OrgnlPmtInfAndSts"):
        status = _status(payment, "PmtInfSts", group)
        _record(payments, payment.text("OrgnlPmtInfId"), status)
        for transaction in payment.all("TxInfAndSts"):
            _record_order(orders, transaction, status or group)
    # Version 02 has no payment level: a transaction that names no order speaks for a payment.
    for transaction in message.all("TxInfAndSts"):
        payment_id = transaction.text("OrgnlPmtInfId")
        if payment_id and not transaction.text(*_ORDER_IDS):
            _record(payments, payment_id, _status(transaction, "TxSts", group))
        else:
            _record_order(orders, transaction, group)
    return StatusReport(message.text("GrpHdr/MsgId"), original_id, group, payments, orders)


def _record_order(orders: dict[str, Status], transaction: Node, wider: Status | None) -> None:
    status = _status(transaction, "TxSts", wider)
    if order_id := transaction.reference(*_ORDER_IDS) or transaction.text(*_ORDER_IDS):
        _record(orders, order_id, status)
    elif status and (wider is None or status.outcome != wider.outcome):
        # Ignoring it would give that order, whichever it is, the wrong status.
        raise transaction.fault(
            say("has a status, but no OrgnlEndToEndId to say which order it is for")
        )


def _status(level: Node, code_name: str, wider: Status | None) -> Status | None:
    reasons = level.all("StsRsnInf")
    reason_code = next(filter(None, (each.text(*_REASON_CODES) for each in reasons)), "")
    lines = (
        line.value for each in reasons for line in each.descendants("AddtlInf", "AddtlStsRsnInf")
    )
    reason = " ".join(filter(None, lines))
    if code := level.text(code_name).upper():
        return Status(code, reason_code, reason)
    if wider and wider.outcome == "rejected" and (reason_code or reason):
        return Status(wider.code, reason_code, reason)
    # A reason code with no status hints at a rejection without stating one, so it is pending.
    return Status("", reason_code, reason) if reason_code else None


def _record(statuses: dict[str, Status], key: str, status: Status | None) -> None:
    """Keep the more definite of two statuses. Two that contradict each other settle nothing."""
    if status is None:
        return
    earlier = statuses.setdefault(key, status)
    if {earlier.outcome, status.outcome} == {"accepted", "rejected"}:
        reason = say("the report both accepts and rejects it")
        statuses[key] = Status(_CONTRADICTORY, earlier.reason_code or status.reason_code, reason)
    elif earlier.code != _CONTRADICTORY and status.outcome != "pending":
        statuses[key] = status
