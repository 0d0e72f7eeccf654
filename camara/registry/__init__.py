"""Parties, contracts and market data: loading them, and reading them as of any version.

Owns `input_file`, `input_change`, `account_change`, and a table named after each input table.
"""
