"""What the SAT's records and the parties' objections leave for treasury to look into."""

from collections.abc import Iterator

from camara.access.actions import record
from camara.accounting import sat_records
from camara.accounting.letters import letters
from camara.accounting.sat_records import Finding
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.core.messages import say
from camara.db.database import Tx
from camara.mending.log import checked_reason


def findings(tx: Tx, context: Context) -> list[Finding]:
    explained = set(tx.column("SELECT key FROM explained_finding"))
    found = (
        *sat_records.of_parties(tx, context),
        *sat_records.of_cfdis(tx, context),
        *_objections(tx),
    )
    return [each for each in found if each.key not in explained]


def explain_finding(tx: Tx, context: Context, key: str, reason: str) -> None:
    """End a finding whose cause will stay. The log keeps both, for auditors."""
    tx.lock("findings")
    key, reason = key.upper(), checked_reason(reason)
    if tx.rows("SELECT FROM explained_finding WHERE key = :key", key=key):
        return
    found = next((each for each in findings(tx, context) if each.key == key), None)
    if found is None:
        raise NotFoundError("There is no finding {!r}.", key)
    tx.insert("explained_finding", key=key, explanation=reason, explained_by=context.actor)
    note = found.finding.removesuffix(".")
    record(tx, context.actor, "explain finding", found.portfolio, note=note, reason=reason)


def _objections(tx: Tx) -> Iterator[Finding]:
    for each in letters(tx):
        if each.answer == "objects" and not each.is_replaced:
            text = say(
                "{} objects to its balance on {}: {}", each.party, each.balance_on, each.comment
            )
            yield Finding(f"LETTER-{each.letter}-{each.answers}", each.portfolio, text)
