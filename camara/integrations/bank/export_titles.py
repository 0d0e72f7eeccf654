"""What the rows above a bank's export, and its name, say: its account, currency and balances."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from camara.core.errors import InputError
from camara.integrations.bank.accounts import is_account_of
from camara.integrations.tables.captions import captions
from camara.integrations.tables.dates import parse_date
from camara.integrations.tables.layout import Heading
from camara.integrations.tables.measures import FOREIGN_MONEY, SCALED_MONEY
from camara.integrations.tables.model import CellError
from camara.integrations.tables.names import folded
from camara.integrations.tables.numbers import possible_marks, respell
from camara.integrations.tables.sheet import filled

_LABEL = r"(?:[\s:#.,'-]|no\b|num\w*|de\b|cheques|clabe|(?:inter)?bancaria|maestra|eje|origen)*+"
_ACCOUNT = re.compile(
    rf"(?<![a-z])(?:cuenta|cta|clabe|account){_LABEL}"
    r"([*x]{2,}+ ?)?([0-9]++(?:[ -][0-9]++)*+)(?!/)"
)
# With no label: an account's number has a leading zero, or starts its line, and a date does not.
_BARE = re.compile(
    r"(?<![0-9])0[0-9]{9,10}(?![0-9])|^[0-9]{10,11}(?= -)|\b[0-9]{18}\b", re.MULTILINE
)
_NOT_OF_THE_ACCOUNT = re.compile(r"(?:cliente|tel[a-z]*|folio|rfc)\b.*")
_BRANCH = re.compile(r"\bsucursal[\s:,']*([0-9]{1,4})\b")
_SHORTEST_ACCOUNT = 7


@dataclass(frozen=True, slots=True)
class Title:
    account: str = ""
    # The last digits of an account that is shown masked.
    ending: str = ""
    branch: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None

    def check_account(self, account: str) -> None:
        """Refuse an account that the column map or a column gives, if the title names another."""
        branch = self.branch.zfill(4) + self.account.zfill(_SHORTEST_ACCOUNT)
        is_named = any(is_same_account(account, each) for each in (self.account, branch))
        ends_so = any(each.endswith(self.ending) for each in (account, account[:17]))
        if (self.account and not is_named) or not ends_so:
            named = self.account or f"…{self.ending}"
            raise InputError("its title or name gives the account {}, and not {}", named, account)


def is_same_account(one: str, other: str) -> bool:
    same = one.lstrip("0") == other.lstrip("0")
    return same or is_account_of(one, other) or is_account_of(other, one)


def other_money(text: str) -> str | None:
    """Return what a caption says its figures are in, if that is not pesos."""
    own = re.sub("tipo de cambio.*", "", text)
    found = FOREIGN_MONEY.search(own) or SCALED_MONEY.search(own)
    return found[0].upper() if found else None


def read_title(heading: Heading) -> Title:
    whole = "\n".join(captions(heading))
    text = _NOT_OF_THE_ACCOUNT.sub("", whole)
    found = [(each[1], _number(each[2])) for each in _ACCOUNT.finditer(whole)]
    found = found or [("", each) for each in _BARE.findall(text)]
    accounts = sorted(
        {n for mask, n in found if not mask and len(n) >= _SHORTEST_ACCOUNT}, key=len, reverse=True
    )
    if money := other_money(whole):
        raise InputError(
            "its title or name says that the account{} is in {}, and a trust account is in pesos",
            "".join(f" {each}" for each in accounts[:1]),
            money,
        )
    if others := [each for each in accounts if not accounts[0].count(each.lstrip("0"))]:
        raise InputError("its title or name gives two accounts, {} and {}", accounts[0], others[0])
    branch = _BRANCH.search(whole)
    return Title(
        account=next(iter(accounts), ""),
        ending=next((n for mask, n in found if mask), ""),
        branch=branch[1] if branch else "",
        opening=_balance(heading, ("saldoinicial", "saldoanterior")),
        closing=_balance(heading, ("saldofinal",)),
    )


def _number(text: str) -> str:
    """Return its digits, or none if it is a date or a month, as after "Estado de cuenta"."""
    for candidate in (text.split()[0], text.replace(" ", "-"), f"{text}-01"):
        with suppress(CellError):
            parse_date(candidate)
            return ""
    first = text.split()[0]
    return re.sub("[ -]", "", first if len(first) >= _SHORTEST_ACCOUNT else text)


def _balance(heading: Heading, labels: Sequence[str]) -> Decimal | None:
    pairs = (pair for _, cells in heading.titles for pair in pairwise(filled(cells)))
    for label, figure in pairs:
        if folded(label) in labels and (marks := possible_marks(figure)) and "%" not in figure:
            with suppress(CellError):
                return Decimal(respell(figure, marks[0]))
    return None
