"""Judges each order of a file, and pays those that pass."""

from camara.sandbox.bank.books import Books
from camara.sandbox.bank.orders import Order, Outcome, PaymentFile, Reason, Verdict
from camara.sandbox.bank.values import AMOUNT_LIMIT, is_clabe, to_centavos, to_pesos

_CONCEPT_LIMIT = 40


def execute(books: Books, file: PaymentFile) -> Verdict:
    if file.flaw:
        return Verdict(file, file.flaw)
    if file.message_id not in books.message_ids:
        books.message_ids.append(file.message_id)
    elif books.refuses_duplicates and file.message_id:
        return Verdict(file, Reason("DU01", "A file with this MsgId was received before"))
    return Verdict(file, outcomes=tuple(_outcome(books, o, file.message_id) for o in file.orders))


def _outcome(books: Books, order: Order, message_id: str) -> Outcome:
    for check in _CHECKS:
        if reason := check(books, order):
            return Outcome(order, reason)
    details = books.details(order.concept, order.end_to_end_id, message_id)
    reference = books.pay(order.payer_clabe, order.payee, to_centavos(order.amount), details)
    return Outcome(order, reference=reference)


def _payer(books: Books, order: Order) -> Reason | None:
    """The debtor's account is a client's, and its bank, if named, is the account's."""
    if order.payer_clabe not in books.accounts:
        return Reason("AC02", "The debtor account is not one of the client's")
    if order.payer_bank not in ("", order.payer_clabe[:3]):
        return Reason("RC03", "The debtor's bank code does not match the CLABE")
    return None


def _amount(books: Books, order: Order) -> Reason | None:
    """The amount is in pesos, positive, and written with two decimals at most."""
    if order.currency != "MXN":
        return Reason("AM03", "The currency is not MXN")
    if order.amount == 0:
        return Reason("AM01", "The amount is zero")
    if order.amount < 0:
        return Reason("AM12", "The amount is negative")
    if int(order.amount.as_tuple().exponent) < -2:
        return Reason("AM12", "The amount has more than two decimals")
    if order.amount >= AMOUNT_LIMIT:
        return Reason("AM02", "The amount has more than 13 whole digits")
    return None


def _payee(books: Books, order: Order) -> Reason | None:
    """The payee has a name, and another account than the debtor's, open at the bank named."""
    if not is_clabe(order.payee.clabe):
        return Reason("AC03", "The creditor account is not a valid CLABE")
    if order.payee_bank != order.payee.clabe[:3]:
        return Reason("RC04", "The creditor's bank code does not match the CLABE")
    if not order.payee.name:
        return Reason("BE22", "The creditor's name is missing")
    if order.payee.clabe == order.payer_clabe:
        return Reason("AG01", "The creditor account is the debtor account")
    if order.payee.clabe in books.blocked_payees:
        return Reason("AC06", "The creditor account is blocked")
    return None


def _concept(books: Books, order: Order) -> Reason | None:
    """SPEI needs a concepto, and carries only a short one in ASCII."""
    text = order.concept
    if not (text.strip() and len(text) <= _CONCEPT_LIMIT and text.isascii() and text.isprintable()):
        return Reason("RR07", f"The concepto must be 1 to {_CONCEPT_LIMIT} ASCII characters")
    return None


def _funds(books: Books, order: Order) -> Reason | None:
    """What the earlier orders have left in the account covers this one."""
    if to_pesos(books.account(order.payer_clabe).balance_centavos) < order.amount:
        return Reason("AM04", "The funds are insufficient")
    return None


def _as_asked(books: Books, order: Order) -> Reason | None:
    """Nobody has asked for this order to be rejected."""
    code = books.doomed_orders.get(order.end_to_end_id)
    return Reason(code, "Rejected for a rehearsal") if code else None


_CHECKS = (_payer, _amount, _payee, _concept, _funds, _as_asked)
