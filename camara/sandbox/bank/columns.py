"""Reads Banorte's and Santander's import files, which have fixed columns and no ids."""

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal

from camara.sandbox.bank.books import Books, Party
from camara.sandbox.bank.orders import Order, PaymentFile, Reason

_BANORTE = re.compile(
    r"(?P<operation>02|04)(?P<id>[ -~]{13})0{9}(?P<payer>[0-9]{11})00(?P<payee>[0-9]{18})"
    r"(?P<amount>[0-9]{14})[0-9]{10}(?P<concept>[ -~]{30})11[A-ZÑ&0-9 ]{13}[0-9]{14}[ -~]{39}"
    r"(?P<day>[0-9]{8})(?P<name>[ -~]{70})"
)
_LTX05 = re.compile(
    r"LTX05(?P<payer>[0-9]{11}) {7}(?P<payee>(?!014)[0-9]{18}) {2}(?P<key>[A-Z0-9 ]{5})"
    r"(?P<name>[ -~]{40})[0-9]{4}(?P<amount>[0-9]{18})[0-9]{5}(?P<concept>[ -~]{40})[0-9 ]{7}"
    r"[ -~]{40}"
)
_LTX07 = re.compile(
    r"LTX07(?P<payer>[0-9]{11}) {7}(?P<payee>[0-9]{11}) {9}(?P<amount>[0-9]{18})"
    r"(?P<concept>[ -~]{40})(?P<day>[0-9]{8})[ -~]{40}"
)
# The largest banks. Any other key is taken at its word.
_BANK_OF_KEY = {"BANAM": "002", "BACOM": "012", "BITAL": "021", "COMER": "044", "BBANO": "072"}

_Fields = dict[str, str]


def reader_of(content: bytes) -> Callable[[bytes, Books], PaymentFile] | None:
    if content.startswith(b"LTX0"):
        return _santander
    return _banorte if len(content.splitlines()[0] if content else b"") == 255 else None


def _banorte(content: bytes, books: Books) -> PaymentFile:
    def payee(fields: _Fields) -> tuple[str, str]:
        """The account must be the one that is registered under the line's id."""
        clabe = books.registered_payees.get(fields["id"].rstrip(), "")
        is_own = fields["operation"] == "02"
        fits = fields["payee"] == (clabe[6:17].zfill(18) if is_own else clabe)
        return clabe if fits and is_own == clabe.startswith("072") else "", clabe[:3]

    return _read("Banorte", content, books, [_BANORTE], payee)


def _santander(content: bytes, books: Books) -> PaymentFile:
    def payee(fields: _Fields) -> tuple[str, str]:
        if "key" in fields:
            return fields["payee"], _BANK_OF_KEY.get(fields["key"], fields["payee"][:3])
        return books.client("014", fields["payee"]), "014"

    return _read("Santander", content, books, [_LTX05, _LTX07], payee)


def _read(
    name: str,
    content: bytes,
    books: Books,
    layouts: list[re.Pattern[str]],
    payee: Callable[[_Fields], tuple[str, str]],
) -> PaymentFile:
    """One bad line spoils the file."""
    orders, payers = [], {clabe[6:17]: clabe for clabe in books.accounts}
    for number, line in enumerate(content.splitlines(), 1):
        found = next(filter(None, (n.fullmatch(line.decode("latin-1")) for n in layouts)), None)
        fields = found.groupdict() if found else {}
        if not (fields and _is_a_day(fields.get("day"))):
            return PaymentFile("", name, flaw=Reason("FF01", f"Line {number} fits no layout"))
        clabe, bank = payee(fields)
        orders.append(
            Order(
                batch_id="",
                end_to_end_id="",
                payer_clabe=payers.get(fields["payer"], ""),
                payer_bank="",
                payee=Party(clabe, fields.get("name", "CLIENTE").rstrip(), ""),
                payee_bank=bank,
                amount=Decimal(fields["amount"]).scaleb(-2),
                currency="MXN",
                concept=fields["concept"].rstrip(),
            )
        )
    return PaymentFile("", name, tuple(orders))


def _is_a_day(text: str | None) -> bool:
    try:
        return text is None or bool(datetime.strptime(text, "%d%m%Y"))  # noqa: DTZ007
    except ValueError:
        return False
