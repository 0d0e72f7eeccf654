"""Closing periods: statements, their invoices and notes, due dates, and the archive.

Owns `closed_period`, `calculation`, `contract_result`, `rule_table`, `statement`, `document`,
`statement_line`, `open_item`, `application` and `archived_file`.
"""
