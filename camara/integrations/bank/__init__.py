"""The bank's file formats, from bytes to values and back.

`values` is what the rest of the product sees, and `spei` holds the rules of SPEI's fields.
`pain001`, `bbva`, `banorte_payments` and `santander_payments` write payment files, as a bank's
`file_options` say. `reading` picks the reader for a file:

- `iso20022` hands status reports to `pain002` and statements to `camt` and `camt_entries`, all
  through `node`.
- `mt940` builds statements from `mt940_messages`, `mt940_figures` and `mt940_details`.
- `exports` reads tables through `export_sheets` and `export_rows`, as a `column_map` says, and
  heeds `export_titles` and `export_columns`. `known_exports` picks `banorte`, `santander` or
  `mapped` to interpret the rows, and `running_balance` proves them.

`narrative` reads the description of a SPEI transfer, `references` drops those that name no single
line, and `accounts` tells whose a statement's account is.
"""

from camara.integrations.bank.accounts import is_account_of
from camara.integrations.bank.banorte_payments import write_banorte
from camara.integrations.bank.bbva import write_bbva
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.exports import is_bank_table
from camara.integrations.bank.file_options import FileOptions
from camara.integrations.bank.mt940 import join_pages
from camara.integrations.bank.pain001 import write_pain001
from camara.integrations.bank.reading import is_bank_file, read_bank_file
from camara.integrations.bank.santander_payments import write_santander
from camara.integrations.bank.values import (
    BankStatement,
    Movement,
    PaymentFile,
    Status,
    StatusReport,
    Transfer,
)

__all__ = [
    "BankStatement",
    "ColumnMap",
    "FileOptions",
    "Movement",
    "PaymentFile",
    "Status",
    "StatusReport",
    "Transfer",
    "is_account_of",
    "is_bank_file",
    "is_bank_table",
    "join_pages",
    "read_bank_file",
    "write_banorte",
    "write_bbva",
    "write_pain001",
    "write_santander",
]
