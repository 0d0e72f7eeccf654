"""Statements (camt.053), reports (.052) and notifications (.054): accounts, balances and pages."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from camara.core.messages import say
from camara.integrations.bank.camt_entries import Account, booked_amount, is_booked, read_entry
from camara.integrations.bank.node import Node, currency_code
from camara.integrations.bank.values import BankStatement

_BALANCE_TYPES = ("Tp/CdOrPrtry/Cd", "Tp/CdOrPrtry/Prtry", "Tp/Cd")


@dataclass(frozen=True, slots=True)
class _Page:
    node: Node
    id: str
    account: str
    number: int
    created: datetime | None


@dataclass(frozen=True, slots=True)
class _Balance:
    amount: Decimal | None = None
    currency: str = ""
    day: date | None = None


def read_statements(messages: list[Node]) -> list[BankStatement]:
    """One value for each statement. Its consecutive pages in the file are joined."""
    statements: list[list[_Page]] = []
    latest: dict[tuple[str, str, str], list[_Page]] = {}
    for page in (page for message in messages for page in _pages(message)):
        key = (page.node.name, page.account, page.id)
        if key in latest and latest[key][-1].number + 1 == page.number:
            latest[key].append(page)
        else:
            latest[key] = [page]
            statements.append(latest[key])
    return [_statement(pages) for pages in statements]


def _pages(message: Node) -> list[_Page]:
    nodes = message.all("Stmt") + message.all("Ntfctn") + message.all("Rpt")
    if not nodes:
        raise message.fault(say("has no Stmt, Ntfctn or Rpt"))
    message_page = message.count("GrpHdr/MsgPgntn/PgNb") or 1
    message_id = message.text("GrpHdr/MsgId")
    return [
        _Page(
            node=node,
            id=node.text("Id") or message_id,
            account=node.text("Acct/Id/IBAN", "Acct/Id/Othr/Id", "Acct/Id/PrtryAcct/Id"),
            number=node.count("StmtPgntn/PgNb", "NtfctnPgntn/PgNb", "RptPgntn/PgNb")
            or message_page,
            created=node.moment("CreDtTm") or message.moment("GrpHdr/CreDtTm"),
        )
        for node in nodes
    ]


def _statement(pages: list[_Page]) -> BankStatement:
    first, last = pages[0], pages[-1]
    stated = currency_code(first.node.text("Acct/Ccy"))
    opening = _balance(_opening(first.node), stated)
    closing = _balance(_closing(last.node), stated)
    account = Account(first.account, stated or opening.currency or closing.currency)
    entries = [entry for page in pages for entry in page.node.all("Ntry") if is_booked(entry)]
    currencies = {stated, opening.currency, closing.currency}
    currencies |= {booked_amount(entry, account).currency for entry in entries}
    last_day = closing.day or last.node.day("FrToDt/ToDtTm", "CreDtTm")
    return BankStatement(
        # Pages that come in separate files share an id, and must not pass for copies of the first.
        id=first.id if first.number == 1 else f"{first.id} page {first.number}",
        account=first.account,
        currency=_currency(currencies - {""}, first.node),
        opening=opening.amount,
        closing=closing.amount,
        opening_date=opening.day,
        closing_date=closing.day,
        sequence=first.node.count("ElctrncSeqNb", "LglSeqNb"),
        movements=tuple(read_entry(entry, account, last_day) for entry in entries),
        is_notification=first.node.name != "Stmt",
        is_report=first.node.name == "Rpt",
        created=first.created,
    )


def _currency(used: set[str], statement: Node) -> str:
    """The currency of the figures that were used. If they differ, all that the statement names."""
    if len(used) == 1:
        return next(iter(used))
    amounts = statement.all("Bal/Amt") + statement.all("Ntry/Amt")
    return "+".join(sorted((used | {amount.currency for amount in amounts}) - {""}))


def _opening(statement: Node) -> Node | None:
    """Some banks open with the previous closing balance, and a later page with an interim one."""
    if found := _balances(statement, "OPBD") or _balances(statement, "PRCD"):
        return found[0]
    interim = _balances(statement, "ITBD")
    return interim[0] if interim and interim[0] is not _closing(statement) else None


def _closing(statement: Node) -> Node | None:
    """Available balances (CLAV) are never used: they count money that is not booked."""
    found = _balances(statement, "CLBD") or _balances(statement, "ITBD")
    return found[-1] if found else None


def _balances(statement: Node, code: str) -> list[Node]:
    """Oldest first: a statement of several days may have a pair of balances for each."""
    found = [each for each in statement.all("Bal") if each.text(*_BALANCE_TYPES).upper() == code]
    return sorted(found, key=lambda each: _day(each) or date.min)


def _balance(node: Node | None, account_currency: str) -> _Balance:
    if node is None:
        return _Balance()
    amount = node.required("Amt")
    signed = amount.amount(node.required("CdtDbtInd"), account_currency)
    return _Balance(signed, amount.currency, _day(node))


def _day(balance: Node) -> date | None:
    return balance.day("Dt/Dt", "Dt/DtTm", "Dt")
