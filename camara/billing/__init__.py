"""Closing periods: statements, their invoices and notes, due dates, and the archive.

Owns `closed_period`, `calculation`, `contract_result`, `rule_table`, `open_item`, `application`,
`archived_file`, `notice`, `cancellation`, and `issued_statement`, `issued_document` and
`issued_line`. The views `statement`, `document` and `statement_line` are those three, less what was
cancelled. It also owns `interest_billed` and `bank_calendar`.
"""
