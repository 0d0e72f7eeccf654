"""The entries of a camt statement or notification, and the transactions inside them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import total
from camara.integrations.bank.node import Node
from camara.integrations.bank.spei import CLABE, RFC
from camara.integrations.bank.values import Movement, Nature

_NOT_BOOKED = frozenset({"PDNG", "INFO", "FUTR"})
_DAYS = ("BookgDt/Dt", "BookgDt/DtTm", "BookgDt", "ValDt/Dt", "ValDt/DtTm", "ValDt")
_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt")
_FREE_TEXT = ("RmtInf", "AddtlTxInf", "RtrInf/AddtlInf", "RtrInf/AddtlRtrRsnInf", "Purp/Prtry")
_FREE_TEXT_LEAVES = ("Ustrd", "Ref", "CdtrRef", "Nb", "AddtlRmtInf")
# ISO's sub-families, then the SWIFT codes that banks carry over from MT940 as their own.
_NATURES: dict[str, Nature] = {
    **dict.fromkeys(("RRTN", "RPCR", "UPDD", "NRTI"), "return"),
    **dict.fromkeys(("CHRG", "FEES", "COMM", "COMT", "NCHG", "NCOM"), "fee"),
    **dict.fromkeys(("INTR", "NINT"), "interest"),
}


@dataclass(frozen=True, slots=True)
class Account:
    """The account that a statement is about. Its currency is empty when the bank omits it."""

    number: str
    currency: str


def is_booked(entry: Node) -> bool:
    status = entry.first("Sts/Cd", "Sts/Prtry", "Sts")
    if status is None or status.value.upper() in ("BOOK", "BOOKED"):
        return True
    if status.value.upper() in _NOT_BOOKED:
        return False
    raise status.invalid(say("is not a known status: BOOK, PDNG, INFO or FUTR"))


def booked_amount(entry: Node, account: Account) -> Node:
    """The entry's amount, in the account's currency if the bank gives it in that."""
    amount = _amount_in(entry, account.currency) or entry.first(*_AMOUNTS)
    details = entry.all("NtryDtls/TxDtls")
    if amount is None and len(details) == 1 and _lists_all(entry, details):
        amount = _amount_in(details[0], account.currency)
    return amount or entry.required("Amt")


def read_entry(entry: Node, account: Account, statement_day: date | None) -> Movement:
    day = entry.day(*_DAYS) or statement_day
    if day is None:
        raise entry.fault(say("has no BookgDt"))
    booked = booked_amount(entry, account)
    whole = Movement(
        date=day,
        amount=booked.amount(entry.required("CdtDbtInd"), account.currency),
        text="",
        nature=_nature(entry) or "transfer",
        batch_id=entry.reference("NtryDtls/Btch/PmtInfId", "NtryDtls/Btch/MsgId"),
    )
    details = entry.all("NtryDtls/TxDtls")
    currency = booked.currency or account.currency
    amounts = _part_amounts(entry, details, whole.amount, currency)
    parts = [
        _transaction(detail, replace(whole, amount=amount), account)
        for detail, amount in zip(details, amounts or [whole.amount] * len(details), strict=True)
    ]
    if parts and (amounts or _lists_all(entry, details)):
        whole = _with_what_all_share(whole, parts)
    return replace(
        whole,
        text=_joined([*(part.text for part in parts), entry.text("AddtlNtryInf")]),
        # NtryRef is no substitute: banks put a counter or a contract number there.
        bank_reference=entry.reference("AcctSvcrRef") or whole.bank_reference,
        batch_id=whole.batch_id or _shared(part.batch_id for part in parts),
        parts=tuple(parts) if amounts else (),
    )


def _lists_all(entry: Node, details: list[Node]) -> bool:
    """A bank may detail only the first transaction of a batch, which does not speak for it."""
    return sum(batch.count("NbOfTxs") or 0 for batch in entry.all("NtryDtls/Btch")) <= len(details)


def _part_amounts(entry: Node, details: list[Node], whole: Decimal, currency: str) -> list[Decimal]:
    """The amounts of several details, or none unless they sum exactly to the entry."""
    if len(details) < 2:
        return []
    amounts = []
    for detail in details:
        amount = _amount_in(detail, currency)
        if amount is None:
            return []
        direction = detail.first("CdtDbtInd") or entry.required("CdtDbtInd")
        try:
            amounts.append(amount.amount(direction, currency))
        except InputError:
            return []  # The entry's own amount is what is booked, and that is sound.
    return amounts if total(amounts) == whole else []


def _amount_in(node: Node, currency: str) -> Node | None:
    amounts = (amount for path in _AMOUNTS for amount in node.all(path) if amount.value)
    return next((each for each in amounts if not currency or each.currency in (currency, "")), None)


def _transaction(detail: Node, entry: Movement, account: Account) -> Movement:
    nature = "return" if entry.nature == "return" else _nature(detail) or entry.nature
    name, number, rfc = _counterparty(detail, entry.amount > 0, nature == "return", account)
    reason_code = detail.text("RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/RtrRsn/Cd")
    return replace(
        entry,
        text=_free_text(detail),
        bank_reference=detail.reference("Refs/AcctSvcrRef"),
        order_id=detail.reference("Refs/EndToEndId"),
        tracking_key=detail.reference("Refs/ClrSysRef", "Refs/TxId"),
        counterparty_name=name,
        counterparty_clabe=number if CLABE.fullmatch(number) else "",
        counterparty_rfc=rfc,
        nature=nature,
        return_reason=_joined([reason_code, *(n.value for n in detail.all("RtrInf/AddtlInf"))]),
        batch_id=detail.reference("Refs/PmtInfId")
        or entry.batch_id
        or detail.reference("Refs/MsgId"),
    )


def _with_what_all_share(entry: Movement, parts: list[Movement]) -> Movement:
    natures = {part.nature for part in parts}
    return replace(
        entry,
        bank_reference=_shared(part.bank_reference for part in parts),
        order_id=_shared(part.order_id for part in parts),
        tracking_key=_shared(part.tracking_key for part in parts),
        counterparty_name=_shared(part.counterparty_name for part in parts),
        counterparty_clabe=_shared(part.counterparty_clabe for part in parts),
        counterparty_rfc=_shared(part.counterparty_rfc for part in parts),
        nature=natures.pop() if len(natures) == 1 else entry.nature,
        return_reason=_shared(part.return_reason for part in parts),
    )


def _nature(node: Node) -> Nature | None:
    is_reversal = node.text("RvslInd").lower() in ("true", "1")
    if is_reversal or any(each.has_content for each in node.all("RtrInf")):
        return "return"
    iso_code = node.text("BkTxCd/Domn/Fmly/SubFmlyCd")
    own_code = node.text("BkTxCd/Prtry/Cd").partition("+")[0]
    return _NATURES.get(iso_code.upper()) or _NATURES.get(own_code.upper())


def _counterparty(
    detail: Node, is_credit: bool, is_return: bool, account: Account
) -> tuple[str, str, str]:
    """Its name, account and RFC."""
    role, other_role = ("Dbtr", "Cdtr") if is_credit else ("Cdtr", "Dbtr")
    if not is_return:
        return _party(detail, role)
    # A return should keep the roles of the original payment, but some banks swap them.
    sides = (_party(detail, other_role), _party(detail, role))
    others = (side for side in sides if any(side) and not (side[1] and side[1] == account.number))
    return next(others, ("", "", ""))


def _party(detail: Node, role: str) -> tuple[str, str, str]:
    party = f"RltdPties/{role}"
    name = detail.text(f"{party}/Nm", f"{party}/Pty/Nm", f"{party}/Agt/FinInstnId/Nm")
    number = detail.text(f"{party}Acct/Id/Othr/Id", f"{party}Acct/Id/IBAN").replace(" ", "")
    # Banks label an RFC in many ways or not at all, so it is known by its shape.
    identifiers = (
        identifier.value.upper().replace("-", "").replace(" ", "")
        for node in detail.all(party)
        for identifier in node.descendants("Id")
    )
    return name, number, next(filter(RFC.fullmatch, identifiers), "")


def _free_text(detail: Node) -> str:
    lines: list[str] = []
    for path in _FREE_TEXT:
        for node in detail.all(path):
            lines += [node.value, *(leaf.value for leaf in node.descendants(*_FREE_TEXT_LEAVES))]
    return _joined(lines)


def _joined(texts: Iterable[str]) -> str:
    return " ".join(filter(None, texts))


def _shared(values: Iterable[str]) -> str:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else ""
