"""The accounting month: locking it, IVA on a cash basis, the SAT's files, and confirmations."""
