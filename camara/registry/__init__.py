"""Parties, contracts and market data: loading them, and reading them as of any version.

Owns `input_file`, `input_change`, and one table for each input table, of the same name.
"""
