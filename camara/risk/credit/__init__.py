"""Credit reports, and the unsecured allowance and risk weight that a party has on a day."""
