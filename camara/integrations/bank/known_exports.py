"""The banks whose exports are read with no settings, and what reads each one's rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from camara.core.errors import InputError
from camara.integrations.bank import banorte, mapped, santander
from camara.integrations.bank.accounts import some_account_at
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row
from camara.integrations.bank.export_titles import Title
from camara.integrations.bank.values import BankStatement

_FEES = ("COMISION", "COM", "COBRO DE COMISION", "IVA", "SERV BANCA INTERNET")
_INTEREST = ("INTERESES GANADOS", "PAGO DE INTERESES", "ABONO DE INTERESES")
_BBVA = ColumnMap(
    date="Día",
    text=("Concepto / Referencia",),
    debit="cargo",
    credit="Abono",
    balance="Saldo",
    fee_texts=_FEES,
    interest_texts=_INTEREST,
)
_BBVAS = (_BBVA, replace(_BBVA, date="Fecha"))
_BANAMEX = replace(_BBVA, date="Fecha", text=("Descripción",), debit="Retiros", credit="Depósitos")
_AT_BBVA = some_account_at("012")

# These name the account on each line, so no column map can know better.
BEFORE_THE_SETTINGS = (banorte.BANORTE, santander.SANTANDER)
# Other banks have such columns too, so a column map goes first.
AFTER_THE_SETTINGS = (*_BBVAS, _BANAMEX)

_Reader = Callable[[Sequence[Row], ColumnMap], list[BankStatement]]
_READERS: Mapping[ColumnMap, _Reader] = {
    banorte.BANORTE: lambda rows, _: banorte.read_account(rows),
    santander.SANTANDER: santander.read_account,
}


def read_account(rows: Sequence[Row], columns: ColumnMap) -> list[BankStatement]:
    return _READERS.get(columns, mapped.read_account)(rows, columns)


def account_in(title: Title, columns: ColumnMap) -> str:
    """Return the account of an export that has no column for it. BBVA's gives only its bank."""
    if columns.fixed_account:
        return columns.fixed_account
    if columns is _BANAMEX and not title.account:
        raise InputError("it names no account: keep its summary, or set up a column map")
    if columns is _BANAMEX and title.branch and len(title.account) == 7:
        return title.branch.zfill(4) + title.account
    return title.account or (_AT_BBVA if columns in _BBVAS else "")
