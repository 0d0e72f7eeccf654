"""Reads pain.001.001.03 and .09, and finds the flaws that spoil a whole file."""

import re
from datetime import datetime
from decimal import Decimal

from lxml import etree

from camara.sandbox.bank.books import Party
from camara.sandbox.bank.orders import Order, PaymentFile, Reason

_VERSIONS = {
    f"{{urn:iso:std:iso:20022:tech:xsd:{name}}}Document": name
    for name in ("pain.001.001.03", "pain.001.001.09")
}
_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(\.[0-9]{1,17})?")
_BANK_CODE = "FinInstnId/ClrSysMmbId/MmbId"


class _FlawError(Exception):
    def __init__(self, text: str, code: str = "FF01") -> None:
        super().__init__(text)
        self.reason = Reason(code, text)


class _Node:
    """An element, searched by paths in its own namespace."""

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self.name = etree.QName(element).localname
        self._namespaces = {"": etree.QName(element).namespace or ""}

    def every(self, path: str) -> list["_Node"]:
        return [_Node(found) for found in self.element.findall(path, self._namespaces)]

    def some(self, path: str) -> list["_Node"]:
        if found := self.every(path):
            return found
        raise _FlawError(f"{self.name} lacks {path}")

    def one(self, path: str) -> "_Node":
        first, *others = self.some(path)
        if others:
            raise _FlawError(f"{self.name} repeats {path}")
        return first

    def text(self, path: str, limit: int = 35) -> str:
        text = self.one(path).element.text or ""
        if not text.strip() or len(text) > limit:
            raise _FlawError(f"{path} must hold 1 to {limit} characters")
        return text

    def optional(self, path: str, limit: int = 35) -> str:
        return self.text(path, limit) if self.every(path) else ""

    def number(self, path: str) -> Decimal:
        text = self.text(path, limit=140).strip()
        if not _NUMBER.fullmatch(text):
            raise _FlawError(f"{path} is not a number")
        return Decimal(text)

    def check_date(self, path: str) -> None:
        try:
            datetime.fromisoformat(self.text(path, limit=140).strip())
        except ValueError:
            raise _FlawError(f"{path} is not a date", "DT01") from None


def read(content: bytes) -> PaymentFile:
    # The reply names the file as well as it can, however early the reading stops.
    message_id = message_name = "NOTPROVIDED"
    try:
        document = _parse(content)
        message_name = _VERSIONS[str(document.tag)]
        message = _Node(document).one("CstmrCdtTrfInitn")
        message_id = message.text("GrpHdr/MsgId")
        return PaymentFile(message_id, message_name, _orders(message, message_name))
    except _FlawError as flaw:
        return PaymentFile(message_id, message_name, flaw=flaw.reason)


def _parse(content: bytes) -> etree._Element:
    parser = etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        document = etree.fromstring(content, parser)
    except etree.XMLSyntaxError:
        raise _FlawError("The file is not well-formed XML") from None
    if document.getroottree().docinfo.doctype:
        raise _FlawError("The file has a DTD")
    if document.tag not in _VERSIONS:
        raise _FlawError("The file is neither pain.001.001.03 nor pain.001.001.09")
    return document


def _orders(message: _Node, version: str) -> tuple[Order, ...]:
    header = message.one("GrpHdr")
    header.check_date("CreDtTm")
    header.one("NbOfTxs")
    header.one("InitgPty")
    orders: list[Order] = []
    for batch in message.some("PmtInf"):
        _check_batch(batch, version)
        batch_orders = _batch_orders(batch)
        _check_totals(batch, batch_orders)
        orders += batch_orders
    _check_totals(header, orders)
    return tuple(orders)


def _check_batch(batch: _Node, version: str) -> None:
    if batch.text("PmtMtd") != "TRF":
        raise _FlawError("PmtMtd must be TRF")
    # Version 09 wraps the day in a choice of Dt or DtTm.
    batch.check_date("ReqdExctnDt/*" if version.endswith("09") else "ReqdExctnDt")
    batch.one("Dbtr")
    batch.one("DbtrAgt")


def _check_totals(holder: _Node, orders: list[Order]) -> None:
    if holder.every("NbOfTxs") and holder.number("NbOfTxs") != len(orders):
        raise _FlawError(f"{holder.name}/NbOfTxs should be {len(orders)}", "AM18")
    total = sum(order.amount for order in orders)
    if holder.every("CtrlSum") and holder.number("CtrlSum") != total:
        raise _FlawError(f"{holder.name}/CtrlSum should be {total}", "AM10")


def _batch_orders(batch: _Node) -> list[Order]:
    batch_id = batch.text("PmtInfId")
    payer_clabe = batch.text("DbtrAcct/Id/Othr/Id", limit=34)
    payer_bank = batch.optional(f"DbtrAgt/{_BANK_CODE}")
    return [
        Order(
            batch_id=batch_id,
            end_to_end_id=order.text("PmtId/EndToEndId"),
            payer_clabe=payer_clabe,
            payer_bank=payer_bank,
            payee=_payee(order),
            payee_bank=order.optional(f"CdtrAgt/{_BANK_CODE}"),
            amount=order.number("Amt/InstdAmt"),
            currency=order.one("Amt/InstdAmt").element.get("Ccy", ""),
            concept="".join(line.element.text or "" for line in order.every("RmtInf/Ustrd")),
        )
        for order in batch.some("CdtTrfTxInf")
    ]


def _payee(order: _Node) -> Party:
    ids = order.every("Cdtr/Id/*/Othr")
    return Party(
        clabe=order.optional("CdtrAcct/Id/Othr/Id", limit=34),
        name=order.optional("Cdtr/Nm", limit=140),
        rfc=next((each.text("Id") for each in ids if each.optional("SchmeNm/Cd") == "TXID"), ""),
    )
