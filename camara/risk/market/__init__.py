"""Where the daily market's safety net differs from a portfolio's (Billing Manual 5.3 and 5.4)."""
