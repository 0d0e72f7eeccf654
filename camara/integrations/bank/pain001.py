"""Payment files as ISO 20022 pain.001."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from lxml import etree

from camara.core.errors import SetupError
from camara.core.money import total
from camara.integrations.bank.file_options import USUAL, FileOptions
from camara.integrations.bank.spei import check_payment_file, spei_text
from camara.integrations.bank.values import PaymentFile, Transfer
from camara.integrations.xml import Element

_CURRENCY = "MXN"
# Any other code is the bank's own.
_ISO_CODES = frozenset({"URGP", "NURG", "SDVA", "PRPT", "URNS", "BKTR", "INST", "TRF"})
_EXECUTION_DATE_PATHS = {"03": "ReqdExctnDt", "09": "ReqdExctnDt/Dt"}


def write_pain001(
    file: PaymentFile, version: Literal["03", "09"], options: FileOptions = USUAL
) -> bytes:
    """The same value always gives the same bytes. Its one PmtInfId is the message id."""
    if version not in _EXECUTION_DATE_PATHS:
        raise ValueError(f"pain.001 is written in version 03 or 09, not {version!r}")
    check_payment_file(file)
    namespace = f"urn:iso:std:iso:20022:tech:xsd:pain.001.001.{version}"
    document = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})
    message = _add(document, "CstmrCdtTrfInitn")

    header = _add(message, "GrpHdr")
    _add(header, "MsgId", file.message_id)
    _add(header, "CreDtTm", file.created_at.isoformat(timespec="seconds"))
    _add_totals(header, file)
    _add_party(header, "InitgPty", file.payer_name, file.payer_rfc)

    payment = _add(message, "PmtInf")
    _add(payment, "PmtInfId", file.message_id)
    _add(payment, "PmtMtd", "TRF")
    # An order is settled by its debit on the statement, so each should have its own.
    _add(payment, "BtchBookg", "false")
    _add_totals(payment, file)
    if options.service_level or options.local_instrument:
        kind = _add(payment, "PmtTpInf")
        _add_code(kind, "SvcLvl", options.service_level)
        _add_code(kind, "LclInstrm", options.local_instrument)
    add_bank = partial(_add_bank, version, options)
    _add(payment, _EXECUTION_DATE_PATHS[version], f"{file.execution_date:%Y-%m-%d}")
    _add_party(payment, "Dbtr", file.payer_name, file.payer_rfc)
    _add(_add_account(payment, "DbtrAcct", file.payer_clabe), "Ccy", _CURRENCY)
    add_bank(payment, "DbtrAgt", file.payer_clabe)
    # Fees must not come out of what the payee is owed.
    _add(payment, "ChrgBr", "DEBT")
    for transfer in file.transfers:
        _add_transfer(payment, transfer, add_bank)
    return etree.tostring(document, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add_transfer(
    payment: Element, transfer: Transfer, add_bank: Callable[[Element, str, str], None]
) -> None:
    transaction = _add(payment, "CdtTrfTxInf")
    identifiers = _add(transaction, "PmtId")
    # Some replies quote only the first of these.
    _add(identifiers, "InstrId", transfer.order_id)
    _add(identifiers, "EndToEndId", transfer.order_id)
    _add(transaction, "Amt/InstdAmt", f"{transfer.amount:.2f}").set("Ccy", _CURRENCY)
    add_bank(transaction, "CdtrAgt", transfer.clabe)
    _add_party(transaction, "Cdtr", transfer.name, transfer.rfc)
    _add_account(transaction, "CdtrAcct", transfer.clabe)
    remittance = _add(transaction, "RmtInf")
    _add(remittance, "Ustrd", spei_text(transfer.concept))
    _add(remittance, "Strd/CdtrRefInf/Ref", f"{transfer.reference:07d}")


def _add_totals(parent: Element, file: PaymentFile) -> None:
    _add(parent, "NbOfTxs", str(len(file.transfers)))
    _add(parent, "CtrlSum", f"{total(each.amount for each in file.transfers):.2f}")


def _add_party(parent: Element, role: str, name: str, rfc: str) -> None:
    party = _add(parent, role)
    _add(party, "Nm", spei_text(name))
    if rfc:
        # An RFC keeps its Ñ or &: respelt, it would be another taxpayer's.
        identity = _add(party, "Id/OrgId/Othr")
        _add(identity, "Id", rfc)
        _add(identity, "SchmeNm/Cd", "TXID")


def _add_account(parent: Element, role: str, clabe: str) -> Element:
    account = _add(parent, role)
    _add(account, "Id/Othr/Id", clabe)
    return account


def _add_bank(version: str, options: FileOptions, parent: Element, role: str, clabe: str) -> None:
    bank, code = _add(parent, f"{role}/FinInstnId"), clabe[:3]
    if options.banks_by == "code":
        member = _add(bank, "ClrSysMmbId")
        _add_code(member, "ClrSysId", options.clearing_system)
        _add(member, "MmbId", code)
    elif code in options.bics:
        _add(bank, "BIC" if version == "03" else "BICFI", options.bics[code])
    else:
        raise SetupError("Give the BIC of the bank {} in the bank's `bics`.", code)


def _add_code(parent: Element, name: str, code: str | None) -> None:
    if code:
        _add(parent, f"{name}/{'Cd' if code in _ISO_CODES else 'Prtry'}", code)


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """Append a chain of new elements in the parent's namespace, and return the innermost."""
    namespace = etree.QName(parent).namespace
    for name in path.split("/"):
        parent = etree.SubElement(parent, f"{{{namespace}}}{name}")
    parent.text = text
    return parent
