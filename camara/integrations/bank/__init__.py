"""The bank's file formats, from bytes to values and back."""

from camara.integrations.bank.values import (
    BankStatement,
    Movement,
    PaymentFile,
    Status,
    StatusReport,
    Transfer,
)

__all__ = ["BankStatement", "Movement", "PaymentFile", "Status", "StatusReport", "Transfer"]
