"""`defaults` on `collateral` on `credit`, and what needs all three: releasing, and the overview."""
