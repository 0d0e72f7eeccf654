"""Reads BBVA's Net Cash import file: fixed columns, with no header, no trailer and no ids."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal

from camara.sandbox.bank.books import Party
from camara.sandbox.bank.orders import Order, PaymentFile, Reason

_NAME = "Net Cash"
_BBVA = "012"
# A payment within BBVA names no beneficiary, since the bank knows its own clients.
_OWN_CLIENT = "CLIENTE BBVA"

_BEGINNING = re.compile(rb"(P[ST]C)?[0-9]{18}")
_COMMON = (
    r"(?P<payee>[0-9]{18})(?P<payer>[0-9]{18})(?P<currency>[A-Z]{3})"
    r"(?P<amount>[0-9]{13}\.[0-9]{2})"
)
_CONCEPT = "(?P<concept>[ -~]{30})"
_LAYOUTS = {
    "PSC": re.compile(_COMMON + "(?P<name>[ -~]{30})40(?P<bank>[0-9]{3})" + _CONCEPT + "[0-9]{7}H"),
    "PTC": re.compile(f"(?={_BBVA}|0{{7}}){_COMMON}{_CONCEPT}"),
}


def is_netcash(content: bytes) -> bool:
    return bool(_BEGINNING.match(content))


def read(
    content: bytes, clabes: Collection[str], client: Callable[[str, str], str] = lambda *_: ""
) -> PaymentFile:
    """One bad line spoils the file.

    `clabes` are the accounts that may be ordering, and `client` finds a payee by its number.
    """
    lines = [line.decode("latin-1") for line in content.splitlines()]
    # Either every line says which layout it has, or all have that of the first.
    only = next((kind for kind, layout in _LAYOUTS.items() if layout.fullmatch(lines[0])), "")
    orders = []
    for number, line in enumerate(lines, 1):
        kind, columns = (only, line) if only else (line[:3], line[3:])
        found = _LAYOUTS[kind].fullmatch(columns) if kind in _LAYOUTS else None
        if found is None:
            return PaymentFile("", _NAME, flaw=Reason("FF01", f"Line {number} fits no layout"))
        fields = found.groupdict()
        if fields["payee"].startswith("0" * 7):
            fields["payee"] = client(_BBVA, fields["payee"][7:])
        orders.append(_order(fields, clabes))
    return PaymentFile("", _NAME, tuple(orders))


def _order(fields: dict[str, str], clabes: Collection[str]) -> Order:
    # The ordering account is a CLABE, or the account number within one, filled with zeros.
    by_number = {clabe[6:17].zfill(18): clabe for clabe in clabes}
    return Order(
        batch_id="",
        end_to_end_id="",
        payer_clabe=by_number.get(fields["payer"], fields["payer"]),
        payer_bank=_BBVA,
        payee=Party(fields["payee"], fields.get("name", _OWN_CLIENT).rstrip(), ""),
        payee_bank=fields.get("bank", _BBVA),
        amount=Decimal(fields["amount"]),
        # The layout keeps the peso's old code, and knows no other.
        currency="MXN" if fields["currency"] == "MXP" else "",
        concept=fields["concept"].rstrip(),
    )
