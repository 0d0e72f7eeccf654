"""Proving the books: position, verification, explanations, replay, reports and exports.

Owns the tables `signing_key` and `checkpoint`, and the views whose names begin with `audit_`.
"""
