"""Auditors' reports, each for any effective date and as known at any recorded time.

Every figure is a posting, or an append-only row joined to its entry by key. Nothing that is ever
updated is read, so a report of the past comes out the same whenever it is asked for.
"""
