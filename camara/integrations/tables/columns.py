"""Declaring a column, and the columns that several tables share."""

from camara.core.calendar import SYSTEM_ZONES
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.model import Column, Kind


def required(name: str, kind: Kind, *aliases: str) -> Column:
    return Column(name, kind, True, aliases)


def optional(
    name: str, kind: Kind, *aliases: str, default: str | None = None, listed: bool = False
) -> Column:
    return Column(name, kind, False, aliases, default, listed)


SYSTEM = kinds.choice(dict.fromkeys(SYSTEM_ZONES, ""))
SOURCE = kinds.choice({"intermittent": "intermitente", "firm": "firme"})
INDEXATION = kinds.choice({"MXN": "pesos,peso", "USD": "dólares,dólar"})
PORTFOLIO = required("portfolio", ids.PORTFOLIO, "portafolio", "cartera")
CONTRACT = required("contract", ids.CONTRACT, "contrato", "número de contrato")
DATE = required("date", kinds.DATE, "fecha", "fecha de operación", "día de operación")
YEAR = required("year", kinds.between("a year", 2000, 2099), "año", "anio")
HOUR = required("hour", kinds.between("an hour", 1, 25), "hora")
PARTY_NAMES = ("participante", "parte", "clave del participante")
