"""Each archived file still has its hash, and is the one that its record speaks of."""

from camara.db.database import Tx
from camara.ledger.kinds import Kind

# What each file is, by its hash.
_USES = """
SELECT xml, 'the statement ' || fuec FROM issued_statement
UNION ALL SELECT unnest(ARRAY[sealed, xml, pdf, receipt]), 'the CFDI of ' || folio FROM cfdi_issued
UNION ALL SELECT unnest(ARRAY[xml, pdf]), 'the upload ' || number || ', ' || name FROM cfdi_received
UNION ALL SELECT unnest(ARRAY[sha256, plain]), 'the bank file ' || number || ', ' || name
FROM bank_file
UNION ALL SELECT file, 'the payment file ' || name FROM bank_outbox
"""

_ALTERED = f"""
SELECT DISTINCT coalesce(what, 'the file ' || sha256)
       || CASE WHEN content IS NULL THEN ' is gone' ELSE ' was altered' END
FROM (SELECT * FROM ({_USES}) u (sha256, what) WHERE sha256 IS NOT NULL) used
FULL JOIN archived_file USING (sha256)
WHERE encode(sha256(content), 'hex') IS DISTINCT FROM sha256
"""

# A document's entry cites its statement's hash, which puts the statement under the chain.
_SWAPPED = f"""
SELECT 'the statement ' || fuec || ' is not the one that entry ' || seq || ' cites'
FROM issued_statement s JOIN issued_document d USING (portfolio, fuec, close)
JOIN journal_entry e ON e.portfolio = s.portfolio
    AND idempotency_key = {Kind.DOCUMENT.key_sql("fuf", "close")}
WHERE right(description, 64) <> xml
UNION ALL
SELECT 'the CFDI of ' || folio || ' is not that of ' || uuid FROM (
    SELECT folio, uuid, xml FROM cfdi_issued WHERE uuid IS NOT NULL
    UNION ALL SELECT coalesce(fuf, name), uuid, xml FROM cfdi_received WHERE accepted
) c JOIN archived_file ON sha256 = xml
WHERE replace(upper(encode(content, 'escape')), '\\000', '') !~ ('TIMBREFISCALDIGITAL[^>]*' || uuid)
UNION ALL
SELECT 'the CFDI on record for ' || folio || ' does not cite it' FROM cfdi_issued
JOIN archived_file ON sha256 = xml WHERE position(convert_to(folio, 'UTF8') IN content) = 0
"""


def archive_faults(tx: Tx, most: int) -> tuple[str, ...]:
    queries = (
        f"SELECT * FROM ({query}) f ORDER BY 1 LIMIT {most}" for query in (_ALTERED, _SWAPPED)
    )
    return tuple(fault for query in queries for fault in tx.column(query))
