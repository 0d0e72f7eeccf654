"""Money in and out: payment runs, the exchange with the bank, matching and reconciliation.

Owns `payment_run`, `payment_order`, `payment_stop`, `bank_outbox`, `bank_file`, `bank_download`,
`bank_file_awaited`, `bank_statement`, `bank_line`, `account_test` and `account_refusal`.
"""
