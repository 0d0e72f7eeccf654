"""Parties, contracts and market data: loading them, and reading them as of any version."""
