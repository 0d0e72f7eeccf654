"""Folios as values that parse and print (Guide 9.4.3, Billing Manual 3.1.4). All are public.

>>> line = Ful.parse("0202004XXXX117001-A01010")
>>> line.statement.portfolio, line.code, line.version
('SLP-1/2017', 'A0101', 0)
"""

from camara.folios.daily import MARKET, DailyFuf, DailyFul, Fuecd
from camara.folios.long_term import HOUSE_KEY, SURPLUS, Fuec, Fuf, Ful
from camara.folios.reading import find_folios, parse_folio

__all__ = [
    "HOUSE_KEY",
    "MARKET",
    "SURPLUS",
    "DailyFuf",
    "DailyFul",
    "Fuec",
    "Fuecd",
    "Fuf",
    "Ful",
    "find_folios",
    "parse_folio",
]
