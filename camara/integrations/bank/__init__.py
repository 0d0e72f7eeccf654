"""The bank's file formats, from bytes to values and back.

`values` is what the rest of the product sees, and `spei` holds the rules of SPEI's fields.
`pain001` writes payment files. `reading` picks the reader for a file: so far `iso20022`, which
hands status reports to `pain002` and statements to `camt` and `camt_entries`, all through `node`.
"""

from camara.integrations.bank.pain001 import write_pain001
from camara.integrations.bank.reading import is_bank_file, read_bank_file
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
    "Movement",
    "PaymentFile",
    "Status",
    "StatusReport",
    "Transfer",
    "is_bank_file",
    "read_bank_file",
    "write_pain001",
]
