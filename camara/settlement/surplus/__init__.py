"""The rulebook of surplus-energy agreements (Surplus Agreement, clauses 12 to 21)."""
