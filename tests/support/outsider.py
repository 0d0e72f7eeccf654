"""The chain, recomputed from docs/ledger.md alone. This file imports nothing of the product's."""

import hashlib
from datetime import UTC

import psycopg
from psycopg.rows import dict_row


def recomputed_chain(url, portfolio):
    """Each entry as it is stored, with the previous hash and the hash that it should have."""
    with psycopg.connect(url, row_factory=dict_row) as connection:

        def rows(table, order):
            query = f"SELECT * FROM {table} WHERE portfolio = %s ORDER BY {order}"
            return connection.execute(query, [portfolio]).fetchall()

        entries, postings = rows("journal_entry", "seq"), rows("posting", "seq, leg")
    previous = "0" * 64
    for entry in entries:
        lines = [
            previous,
            *(str(entry[name]) for name in ("portfolio", "seq", "legs", "effective_on")),
            entry["recorded_at"].astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
            *(entry[name] for name in ("actor", "idempotency_key", "cause", "description")),
            *(
                f"{each['account']} {each['commodity']} {each['amount'].normalize():f}"
                for each in postings
                if each["seq"] == entry["seq"]
            ),
        ]
        digest = hashlib.sha256("\n".join(lines).encode()).hexdigest()
        yield entry, previous, digest
        previous = digest
