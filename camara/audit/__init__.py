"""Proving the books: a portfolio's position, and the check of every invariant. Owns no table."""
