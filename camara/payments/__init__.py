"""Money in and out: payment runs, the exchange with the bank, matching and reconciliation.

Owns `payment_run`, `payment_order`, `payment_stop`, `bank_outbox`, `bank_file`, `bank_download`,
`bank_statement`, `bank_line` and `account_test`.
"""
