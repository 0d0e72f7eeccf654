"""The one reader of input tables: bytes in, rows of canonical strings out.

`specs` declares the tables from the kinds of cell in `kinds`, `identifiers`, `numbers` and `dates`.
`formats` opens a file as sheets of raw cells, with `delimited`, `workbook`, `old_workbook` and
`web_page`, and `replies` does so for a service's reply. `headers` finds the table in a sheet, with
`cenace`, `banxico` and `producer_prices` for those publishers' own layouts. `rows` reads it, and
`measures` applies what `captions` finds about its units. `reader` joins these steps. Whatever could
be read in two ways is refused.
"""

from camara.integrations.tables.banxico import SERIES_IDS
from camara.integrations.tables.model import Column, Kind, Table, TableSpec
from camara.integrations.tables.reader import read_tables
from camara.integrations.tables.specs import READABLE, SPECS
from camara.integrations.tables.specs_auction import AUCTION_SPECS
from camara.integrations.tables.specs_takeover import TAKEOVER_SPECS
from camara.integrations.tables.templates import write_template

__all__ = [
    "AUCTION_SPECS",
    "READABLE",
    "SERIES_IDS",
    "SPECS",
    "TAKEOVER_SPECS",
    "Column",
    "Kind",
    "Table",
    "TableSpec",
    "read_tables",
    "write_template",
]
