"""Money in and out: payment runs, the exchange with the bank, matching and reconciliation."""
