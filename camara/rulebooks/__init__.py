"""Each set of rules by which a portfolio is settled, and the one place that tells them apart."""

from camara.context import Context
from camara.db.database import Tx
from camara.rulebooks.base import BaseRulebook
from camara.rulebooks.daily.rulebook import DailyRulebook
from camara.rulebooks.long_term.rulebook import LongTermRulebook
from camara.rulebooks.surplus.rulebook import SurplusRulebook

# The first that claims a portfolio has it.
RULEBOOKS: list[type[BaseRulebook]] = [DailyRulebook, SurplusRulebook, LongTermRulebook]


def rulebook_of(portfolio: str) -> type[BaseRulebook]:
    """Return the class of a portfolio's rulebook, for what needs no transaction."""
    return next(each for each in RULEBOOKS if each.claims(portfolio))


def open_rulebook(tx: Tx, context: Context, portfolio: str) -> BaseRulebook:
    return rulebook_of(portfolio)(tx, context, portfolio)
