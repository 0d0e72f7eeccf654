"""Telling each party of its statement, and of the invoice that the house awaits for it."""

from datetime import date

from camara.billing.open_items import RELEASED
from camara.core.messages import say
from camara.invoicing.standing import without_valid_cfdi
from camara.registry.contracts import trust_accounts
from camara.rulebooks.base import BaseRulebook

_ISSUED = f"""
SELECT fuec, close, period, party, issued_on, due_on, net, ARRAY(
    SELECT fuf FROM document d WHERE NOT by_house
    AND (d.portfolio, d.fuec) = (s.portfolio, s.fuec) ORDER BY 1
) AS to_invoice, (
    SELECT min(due_on) FROM open_item i WHERE side = 'receivable' AND total > 0
    AND (i.portfolio, i.fuec) = (s.portfolio, s.fuec)
) AS moved_to, (
    SELECT coalesce(sum(open), 0) FROM open_item i
    WHERE (i.portfolio, i.fuec) = (s.portfolio, s.fuec)
) AS open, (
    SELECT earlier.net FROM issued_statement earlier
    WHERE (earlier.portfolio, earlier.fuec) = (s.portfolio, s.fuec) AND earlier.close < s.close
    ORDER BY earlier.close DESC LIMIT 1
) AS replaced FROM statement s WHERE portfolio = :portfolio AND issued_on >= :since AND {RELEASED}
"""


def announce_statements(rulebook: BaseRulebook, since: date) -> None:
    tx, context, portfolio = rulebook.tx, rulebook.context, rulebook.portfolio
    awaited = without_valid_cfdi(tx, portfolio)
    for row in tx.rows(_ISSUED, portfolio=portfolio, since=since):
        if not row.open:
            body = say("Its net is ${:,}, and nothing of it is left to pay.", abs(row.net))
        elif row.net < 0:
            clabe = trust_accounts(tx, row.due_on)[portfolio]
            body = say("Pay ${:,} by {}.\n", row.open, max(row.due_on, row.moved_to))
            body += (say("CLABE: {}\n", clabe) if clabe else "") + say("Concept: {}", row.fuec)
        else:
            body = say("The net in your favour is ${:,}, to be paid on {}.", row.net, row.due_on)
        if lacking := list(without_valid_cfdi(tx, portfolio, row.to_invoice)):
            body += say("\nSend your CFDI for {}.", ", ".join(sorted(lacking)))
        if row.replaced is not None:
            body += say(
                "\nIt replaces the one of the same folio, whose net was ${:,}.", abs(row.replaced)
            )
        subject = say("Statement of {}: {}", row.period, row.fuec)
        rulebook.tell(f"statement:{row.fuec}:{row.close}", row.party, subject, body)
        asked_by = context.calendar.add(row.issued_on, context.rules.deadlines.invoice_asked)
        for fuf in row.to_invoice if context.today > asked_by else ():
            if awaited.get(fuf) == "awaited":
                late = say("If it comes late, your payment moves to the next cycle.")
                rulebook.tell(
                    f"awaited:{fuf}:{row.close}",
                    row.party,
                    say("Your CFDI for {} is missing", fuf),
                    late,
                )
