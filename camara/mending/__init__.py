"""Mending mistakes, the bank's or ours. Entries are reversed and never removed."""
