"""Writes statements as camt.053.001.02, and notifications as camt.054.001.02."""

from datetime import date

from camara.sandbox.bank.books import RETURN_CAUSES, Kind, Movement, Notification, Party, Statement
from camara.sandbox.bank.markup import (
    Element,
    add,
    add_header,
    add_if,
    document,
    serialized,
    timestamp,
)
from camara.sandbox.bank.values import to_pesos

# Domain, family and subfamily. A return keeps the family of the transfer that it undoes.
_CODES = {
    Kind.RECEIVED: ("PMNT", "RCDT", "DMCT"),
    Kind.SENT: ("PMNT", "ICDT", "DMCT"),
    Kind.RETURNED: ("PMNT", "ICDT", "RRTN"),
    Kind.GIVEN_BACK: ("PMNT", "RCDT", "RRTN"),
    Kind.FEE: ("ACMT", "MDOP", "CHRG"),
    Kind.INTEREST: ("ACMT", "MCOP", "INTR"),
}


def write_statement(statement: Statement) -> bytes:
    root = document("camt.053.001.02")
    name = f"{statement.holder.clabe}-{statement.number:06d}"
    body = _add_body(add(root, "BkToCstmrStmt"), "Stmt", name, statement)
    _add_balance(body, "OPBD", statement.opening_centavos, statement.opened_on or statement.day)
    _add_balance(body, "CLBD", statement.closing_centavos, statement.day)
    for movement in statement.movements:
        _add_entry(body, movement)
    return serialized(root)


def write_notification(notification: Notification) -> bytes:
    root = document("camt.054.001.02")
    name = f"{notification.holder.clabe}-N{notification.number:06d}"
    body = _add_body(add(root, "BkToCstmrDbtCdtNtfctn"), "Ntfctn", name, notification)
    for movement in notification.movements:
        _add_entry(body, movement)
    return serialized(root)


def _add_body(message: Element, tag: str, name: str, report: Statement | Notification) -> Element:
    add_header(message, name, report.day)
    body = add(message, tag)
    add(body, "Id", name)
    add(body, "ElctrncSeqNb", str(report.number))
    revision = report.revision if isinstance(report, Statement) else 0
    add(body, "CreDtTm", timestamp(report.day, revision))
    account = add(body, "Acct")
    add(account, "Id/Othr/Id", report.holder.clabe)
    add(account, "Ccy", "MXN")
    _add_party(account, "Ownr", report.holder)
    return body


def _add_amount(parent: Element, centavos: int) -> None:
    add(parent, "Amt", str(to_pesos(abs(centavos)))).set("Ccy", "MXN")
    add(parent, "CdtDbtInd", "DBIT" if centavos < 0 else "CRDT")


def _add_balance(body: Element, code: str, centavos: int, day: date) -> None:
    balance = add(body, "Bal")
    add(balance, "Tp/CdOrPrtry/Cd", code)
    _add_amount(balance, centavos)
    add(balance, "Dt/Dt", day.isoformat())


def _add_entry(body: Element, movement: Movement) -> None:
    entry = add(body, "Ntry")
    _add_amount(entry, movement.centavos)
    add(entry, "Sts", "BOOK")
    add(entry, "BookgDt/Dt", movement.day.isoformat())
    add(entry, "ValDt/Dt", movement.day.isoformat())
    add(entry, "AcctSvcrRef", movement.reference)
    domain_code, family_code, subfamily_code = _CODES[movement.kind]
    domain = add(entry, "BkTxCd/Domn")
    add(domain, "Cd", domain_code)
    family = add(domain, "Fmly")
    add(family, "Cd", family_code)
    add(family, "SubFmlyCd", subfamily_code)
    _add_details(add(entry, "NtryDtls/TxDtls"), movement)


def _add_details(transaction: Element, movement: Movement) -> None:
    references = add(transaction, "Refs")
    add_if(references, "MsgId", movement.details.message_id)
    add(references, "EndToEndId", movement.details.end_to_end_id or "NOTPROVIDED")
    add(references, "TxId", movement.details.tracking_key)
    if movement.counterparty:
        role = "Cdtr" if movement.centavos < 0 else "Dbtr"
        parties = add(transaction, "RltdPties")
        _add_party(parties, role, movement.counterparty)
        add(parties, f"{role}Acct/Id/Othr/Id", movement.counterparty.clabe)
    add_if(transaction, "RmtInf/Ustrd", movement.details.concept)
    if movement.return_cause:
        information = add(transaction, "RtrInf")
        # SPEI's causes are not in ISO's list, so they travel as proprietary ones.
        add(information, "Rsn/Prtry", movement.return_cause)
        add_if(information, "AddtlInf", RETURN_CAUSES.get(movement.return_cause, ""))


def _add_party(parent: Element, role: str, party: Party) -> None:
    element = add(parent, role)
    add_if(element, "Nm", party.name)
    if party.rfc:
        tax_id = add(element, "Id/OrgId/Othr")
        add(tax_id, "Id", party.rfc)
        add(tax_id, "SchmeNm/Cd", "TXID")
