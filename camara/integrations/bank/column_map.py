"""Which columns of a bank's CSV or xlsx export hold what."""

from dataclasses import dataclass

from camara.core.errors import SetupError
from camara.integrations.tables.names import folded


@dataclass(frozen=True, slots=True, kw_only=True)
class ColumnMap:
    """Columns by their names in the header, whatever their case, accents or punctuation.

    `fee_texts` and `interest_texts` are beginnings of the first `text` column. `newest_first` is
    needed only when neither the dates nor the balances show the order of the rows. `sign` is the
    column that says whether an `amount` is a debit, which it does with one of `debit_signs`.
    """

    date: str
    text: tuple[str, ...]
    balance: str
    amount: str | None = None
    credit: str | None = None
    debit: str | None = None
    reference: str | None = None
    account: str | None = None
    fixed_account: str | None = None
    counterparty_clabe: str | None = None
    counterparty_rfc: str | None = None
    counterparty_name: str | None = None
    fee_texts: tuple[str, ...] = ()
    interest_texts: tuple[str, ...] = ()
    newest_first: bool | None = None
    sign: str | None = None
    debit_signs: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        lists = (self.text, self.fee_texts, self.interest_texts)
        if any(isinstance(each, str) for each in lists):
            raise SetupError("a column map's text, fee_texts and interest_texts must be lists")
        if not (self.date and self.text and self.balance):
            raise SetupError("a column map needs date, text and balance")
        if bool(self.credit) != bool(self.debit) or bool(self.amount) == bool(self.credit):
            raise SetupError("a column map needs either amount, or both credit and debit")
        if (self.sign and not self.amount) or (self.debit_signs and not self.sign):
            raise SetupError("a column map's debit_signs need sign, and sign needs amount")
        if self.account and self.fixed_account:
            raise SetupError("a column map takes account or fixed_account, not both")
        if not all(map(folded, (*self.names, *self.fee_texts, *self.interest_texts))):
            raise SetupError("each name and text in a column map needs a letter or a digit")
        figures = (self.date, *self.money)
        if len(set(map(folded, figures))) < len(figures):
            raise SetupError("a column map's date, amounts and balance must be different columns")

    @property
    def money(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.amount, self.credit, self.debit, self.balance)))

    @property
    def names(self) -> tuple[str, ...]:
        """Every column that the header must have."""
        parties = (self.counterparty_clabe, self.counterparty_rfc, self.counterparty_name)
        others = filter(None, (self.sign, self.reference, self.account, *parties))
        return (self.date, *self.text, *self.money, *others)
