"""Operating days whose charges, once billed, would not net to zero."""

from collections.abc import Iterator

from camara.core.messages import say
from camara.core.money import rounded
from camara.db.database import Tx
from camara.registry.doubts import doubt
from camara.settlement.gaps import DoubtfulInput

# Each version of a charge is its whole new amount, so a day stands at the last of each.
_UNBALANCED = """
SELECT day, carried_on, sum(amount) AS net FROM (
    SELECT operating_day AS day, coalesce(statement_day, operating_day) AS carried_on,
           max(round) AS last_round
    FROM market_batch WHERE close IS NULL GROUP BY 1, 2
) waiting, LATERAL (
    SELECT DISTINCT ON (account, code) amount FROM daily_charges
    WHERE operating_day = day AND round <= last_round
    ORDER BY account, code, round DESC, version DESC
) charge GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 2, 1
"""


def unbalanced_days(tx: Tx) -> Iterator[DoubtfulInput]:
    """Each is dated on the day of the first statement that would carry it."""
    for day, carried_on, net in tx.rows(_UNBALANCED):
        problem = say("The charges of {} net to {:,}, and not to zero.", day, rounded(net))
        yield doubt("daily_charges", str(day), carried_on, problem, rounded(net))
