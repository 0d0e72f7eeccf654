"""The accountant's chart of accounts, with the account of ours that goes to each."""

import re

from camara.core.messages import say
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import optional, required
from camara.integrations.tables.model import CellError, Kind, TableSpec


def _grouping_code(text: str) -> str:
    """A spreadsheet takes 701.10 for a number, and so saves 701.1, perhaps with a comma."""
    if not (found := re.fullmatch(r"([0-9]{3})(?:[.,]([0-9]{1,2}))?", text)):
        raise CellError
    decimals = (found[2] or "").ljust(2, "0")
    return found[1] if decimals == "00" else f"{found[1]}.{decimals}"


CHART = TableSpec(
    "chart",
    (
        required("number", kinds.TEXT, "account number", "número de cuenta", "NumCta"),
        required("name", kinds.TEXT, "nombre", "descripción", "Desc"),
        required(
            "grouping_code",
            Kind("text", say("a grouping code, such as 102.01"), _grouping_code),
            "código agrupador",
            "CodAgrup",
        ),
        required(
            "nature",
            kinds.choice({"D": "debit,deudora", "A": "credit,acreedora"}),
            "naturaleza",
            "Natur",
        ),
        optional("parent", kinds.TEXT, "subcuenta de", "SubCtaDe"),
        optional("account", kinds.TEXT, "our account", "cuenta de Cámara", listed=True),
        optional("portfolio", ids.PORTFOLIO, "portafolio"),
    ),
    key=("number", "account", "portfolio"),
)
