"""Payment files in the fixed-width layout that Banorte's site imports."""

from camara.core.errors import SetupError
from camara.integrations.bank.file_options import FileOptions
from camara.integrations.bank.fixed_width import account_in, centavos, concept, file_of, text
from camara.integrations.bank.spei import check_payment_file
from camara.integrations.bank.values import PaymentFile, Transfer

_BANORTE = "072"
_TO_A_CLIENT, _BY_SPEI = "02", "04"
_PESOS_TO_PESOS = "11"
_NO_IVA, _NO_EMAIL = "0" * 14, " " * 39


def write_banorte(file: PaymentFile, options: FileOptions) -> bytes:
    check_payment_file(file)
    lacking = {n.clabe: n.name for n in file.transfers if n.clabe not in options.payee_ids}
    if lacking:
        raise SetupError(
            "Banorte pays only to registered accounts. Give the id of {} in the bank's "
            "`payee_ids`.",
            ", ".join(f"{clabe} ({name})" for clabe, name in lacking.items()),
        )
    return file_of(_line(file, each, options.payee_ids[each.clabe]) for each in file.transfers)


def _line(file: PaymentFile, transfer: Transfer, payee_id: str) -> str:
    is_internal = transfer.clabe.startswith(_BANORTE)
    return "".join(
        (
            _TO_A_CLIENT if is_internal else _BY_SPEI,
            payee_id.ljust(13),
            account_in(file.payer_clabe).zfill(20),
            (account_in(transfer.clabe) if is_internal else transfer.clabe).zfill(20),
            centavos(transfer.amount, 14),
            f"{transfer.reference:010d}",
            concept(transfer.concept, 30),
            _PESOS_TO_PESOS,
            file.payer_rfc.ljust(13),
            _NO_IVA,
            _NO_EMAIL,
            f"{file.execution_date:%d%m%Y}",
            text(transfer.name, 70),
        )
    )
