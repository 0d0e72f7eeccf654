"""How long an MT940 file or an export may be. All its lines are kept in memory."""

from camara.core.messages import say

MAX_LINES = 500_000
# Of one MT940 movement, with all that describes it. SWIFT itself allows about 500.
MAX_ENTRY_CHARACTERS = 100_000
TOO_MANY_LINES = say("a bank file may have at most {:,} lines", MAX_LINES)
