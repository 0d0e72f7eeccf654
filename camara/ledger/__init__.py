"""Accounts, entries and balances, one ledger per portfolio. It knows nothing of electricity."""
