"""Payment files in the fixed-width layout that BBVA Net Cash imports."""

from camara.integrations.bank.file_options import USUAL, FileOptions
from camara.integrations.bank.fixed_width import account_in, concept, file_of, text
from camara.integrations.bank.spei import check_payment_file
from camara.integrations.bank.values import PaymentFile, Transfer

_BBVA = "012"
_TEXT_CHARACTERS = 30
_TO_A_CLABE, _SAME_DAY = "40", "H"


def write_bbva(file: PaymentFile, options: FileOptions = USUAL) -> bytes:
    """The layout has no order id and no date, so a debit is known by its concepto and amount."""
    check_payment_file(file)
    is_mixed = options.always_mixed or len({_is_internal(each) for each in file.transfers}) > 1
    return file_of(
        (_prefix(each) if is_mixed else "") + _line(each, _number(file.payer_clabe), options)
        for each in file.transfers
    )


def _is_internal(transfer: Transfer) -> bool:
    return transfer.clabe.startswith(_BBVA)


def _prefix(transfer: Transfer) -> str:
    return "PTC" if _is_internal(transfer) else "PSC"


def _number(clabe: str) -> str:
    return account_in(clabe).zfill(18) if clabe.startswith(_BBVA) else clabe


def _line(transfer: Transfer, account: str, options: FileOptions) -> str:
    to = _number(transfer.clabe) if options.own_payees_by_number else transfer.clabe
    start = f"{to}{account}MXP{transfer.amount:016.2f}"
    reason = concept(transfer.concept, _TEXT_CHARACTERS)
    if _is_internal(transfer):
        return start + reason
    payee = f"{text(transfer.name, _TEXT_CHARACTERS)}{_TO_A_CLABE}{transfer.clabe[:3]}"
    return f"{start}{payee}{reason}{transfer.reference:07d}{_SAME_DAY}"
