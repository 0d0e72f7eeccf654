"""Each archived file still has its hash, and is the one that its record speaks of."""

from collections.abc import Sequence
from typing import Any

from camara.billing.open_items import IS_HISTORY
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.kinds import Kind

# What each file is, by its hash.
_USES = """
SELECT xml, 'the statement', fuec FROM issued_statement
UNION ALL SELECT unnest(ARRAY[sealed, xml, pdf, receipt]), 'the CFDI of', folio FROM cfdi_issued
UNION ALL SELECT unnest(ARRAY[xml, pdf]), 'the upload', number || ', ' || name FROM cfdi_received
UNION ALL SELECT unnest(ARRAY[sha256, plain]), 'the bank file', number || ', ' || name
FROM bank_file
UNION ALL SELECT file, 'the payment file', name FROM bank_outbox
UNION ALL SELECT file, 'the evidence', 'of request ' || request FROM request_document
UNION ALL SELECT file, 'the evidence', 'of the report of ' || year FROM regulator_report
UNION ALL SELECT content ->> 'evidence', 'the evidence', 'of request ' || number FROM request
"""

_ALTERED = f"""
SELECT DISTINCT coalesce(what, 'the file'), coalesce(which, sha256), content IS NULL
FROM (SELECT * FROM ({_USES}) u (sha256, what, which) WHERE sha256 IS NOT NULL) used
FULL JOIN archived_file USING (sha256)
WHERE encode(sha256(content), 'hex') IS DISTINCT FROM sha256
"""

# A document's entry cites its statement's hash, which puts the statement under the chain.
_SWAPPED = f"""
SELECT fuec, seq FROM issued_statement s JOIN issued_document d USING (portfolio, fuec, close)
JOIN journal_entry e ON e.portfolio = s.portfolio
    AND idempotency_key = {Kind.DOCUMENT.key_sql("fuf", "close")}
WHERE right(description, 64) <> xml
"""
_OF_ANOTHER_UUID = """
SELECT folio, uuid FROM (
    SELECT folio, uuid, xml FROM cfdi_issued WHERE uuid IS NOT NULL
    UNION ALL SELECT coalesce(fuf, name), uuid, xml FROM cfdi_received WHERE accepted
) c JOIN archived_file ON sha256 = xml
WHERE replace(upper(encode(content, 'escape')), '\\000', '') !~ ('TIMBREFISCALDIGITAL[^>]*' || uuid)
"""
# Another system's CFDI may go by a folio of its own.
_OF_ANOTHER_FOLIO = f"""
SELECT folio FROM cfdi_issued s JOIN archived_file ON sha256 = xml
WHERE position(convert_to(folio, 'UTF8') IN content) = 0 AND NOT {IS_HISTORY}
"""


def archive_faults(tx: Tx, most: int) -> tuple[str, ...]:
    def found(query: str) -> Sequence[Sequence[Any]]:
        return tx.rows(f"SELECT * FROM ({query}) f ORDER BY f LIMIT {most}")

    return (
        *(
            say("{!t} {} is gone" if gone else "{!t} {} was altered", *file)
            for *file, gone in found(_ALTERED)
        ),
        *(say("the statement {} is not the one that entry {} cites", *n) for n in found(_SWAPPED)),
        *(say("the CFDI of {} is not that of {}", *n) for n in found(_OF_ANOTHER_UUID)),
        *(say("the CFDI on record for {} does not cite it", *n) for n in found(_OF_ANOTHER_FOLIO)),
    )
