"""An MT940 line and its :86: text, as a movement."""

import re
from collections.abc import Sequence

from camara.core.text import one_line
from camara.integrations.bank.mt940_figures import Line
from camara.integrations.bank.mt940_messages import Field
from camara.integrations.bank.narrative import as_clabe, as_rfc, with_spei_details
from camara.integrations.bank.references import real_reference
from camara.integrations.bank.values import Movement, Nature

_NATURES: dict[str, Nature] = {"CHG": "fee", "COM": "fee", "INT": "interest", "RTI": "return"}
_LINE_CHARACTERS = 65
_CODE = re.compile(
    "/(EREF|KREF|MARF|PREF|IREF|TRCD|TRTP|CSID|RTRN|ORDP|BENM|CNTP|NAME|ADDR|ACCT|IBAN|BIC|ID"
    "|CLABE|RFC|REMI|PURP|ULTC|ULTD|ISDT|CHGS|OCMT|EXCH)/"
)
_NUMBERED = re.compile(r"[0-9]{3}\?[0-9]{2}")
_RUN_ON = re.compile(r"\?(?:2[1-9]|33|6[1-5])")
_NUMBERED_CODES = {
    "EREF": re.compile(r"\?20EREF\+(.*?)(?:[A-Z]{4}\+|MTLG:|\?[0-9]{2}|$)"),
    "ACCT": re.compile(r"\?31([^?]*)"),
    "NAME": re.compile(r"\?32([^?]*)"),
}
_ORDER_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9./_:-]{0,34}")


def read_movement(line: Line, details: Sequence[Field]) -> Movement:
    text, codes = _description(details, is_credit=line.amount > 0)
    is_return = line.is_reversal or "RTRN" in codes
    own = real_reference(line.customer_reference)
    # The customer's reference is no order id: it is cut at 16 characters, or is the payer's.
    order_id = real_reference(codes.get("EREF", ""))
    reference = real_reference(line.bank_reference)
    movement = Movement(
        date=line.day,
        amount=line.amount,
        text=one_line(f"{text} {own} {line.supplement}"),
        bank_reference="" if reference == own else reference,
        order_id=order_id if _ORDER_ID.fullmatch(order_id) else "",
        counterparty_name=codes.get("NAME", ""),
        counterparty_clabe=as_clabe(codes.get("CLABE") or codes.get("ACCT", "")),
        counterparty_rfc=as_rfc(codes.get("RFC", "")),
        nature="return" if is_return else _NATURES.get(line.code, "transfer"),
        return_reason=codes.get("RTRN", ""),
    )
    return with_spei_details(movement, text.partition("/REMI/")[0])


def _description(details: Sequence[Field], *, is_credit: bool) -> tuple[str, dict[str, str]]:
    """All the text, and the values that the bank has marked in it."""
    unbroken = "".join(line for each in details for line in each.lines).strip()
    if _NUMBERED.match(unbroken):
        text = _RUN_ON.sub("", unbroken)
        found = {code: pattern.search(text) for code, pattern in _NUMBERED_CODES.items()}
        codes = {code: one_line(each[1]) for code, each in found.items() if each}
        return one_line(re.sub(r"\?[0-9]{2}", " ", text)), codes
    if _CODE.match(unbroken):
        return one_line(unbroken), _marked(unbroken, is_credit)
    return one_line(" ".join(map(_unwrapped, details))), {}


def _unwrapped(field: Field) -> str:
    """A full line was broken in mid-word. Some banks count the tag in the first one's width."""
    first, *rest = field.lines
    is_full = len(first) in (_LINE_CHARACTERS, _LINE_CHARACTERS - len(":86:"))
    return (first if is_full else f"{first} ") + "".join(
        line if len(line) == _LINE_CHARACTERS else f"{line} " for line in rest
    )


def _marked(text: str, is_credit: bool) -> dict[str, str]:
    """The /CODE/ values before the remittance text, in which a payer could imitate them."""
    _, *parts = _CODE.split(text.partition("/REMI/")[0])
    pairs = [
        (code, one_line(value).strip("/ "))
        for code, value in zip(parts[::2], parts[1::2], strict=True)
    ]
    # A return keeps the parties of the payment that it undoes.
    we_paid = not is_credit or any(code == "RTRN" for code, _ in pairs)
    not_theirs = ("ORDP" if we_paid else "BENM", "ULTC", "ULTD")
    codes: dict[str, str] = {}
    party = ""
    for code, value in pairs:
        if code in ("ORDP", "BENM", "ULTC", "ULTD"):
            party = code
        elif code == "CNTP":
            account, _, name, *_ = f"{value}//".split("/")
            codes |= {"ACCT": account, "NAME": name}
        elif code in ("EREF", "RTRN") or party not in not_theirs:
            codes.setdefault(code, value)
    return codes
