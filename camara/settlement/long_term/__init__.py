"""The rulebook of long-term contracts (Manual de Subastas de Largo Plazo, and the Guide)."""
