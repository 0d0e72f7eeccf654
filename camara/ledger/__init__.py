"""Accounts, entries and balances, one ledger per portfolio. It knows nothing of electricity.

Owns the tables `ledger`, `commodity`, `account`, `journal_entry`, `posting`, `day_balance` and
`summed_entries`.
"""
