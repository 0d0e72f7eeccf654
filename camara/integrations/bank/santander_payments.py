"""Payment files in Santander's layouts: LTX05 to other banks, and LTX07 to its own clients."""

from camara.core.errors import SetupError
from camara.integrations.bank.file_options import USUAL, FileOptions
from camara.integrations.bank.fixed_width import account_in, centavos, concept, file_of, text
from camara.integrations.bank.spei import check_payment_file
from camara.integrations.bank.values import PaymentFile, Transfer

_SANTANDER = "014"
_NO_EMAIL = " " * 40
# Santander's own key for each bank, by the code that begins that bank's CLABEs.
_KEYS = {
    "001": "BANCO", "002": "BANAM", "006": "BCEXT", "009": "BOBRA", "012": "BACOM",
    "019": "BEJER", "021": "BITAL", "030": "BAJIO", "036": "BINBU", "044": "COMER",
    "058": "BANRE", "059": "BINVE", "060": "BANSI", "062": "BAFIR", "072": "BBANO",
    "106": "BAMSA", "108": "TOKYO", "110": "CHASE", "112": "CMCA", "113": "DRESD", "124": "DEUTB",
    "127": "BAZTE", "128": "BAUTO", "129": "BARCL", "130": "BCOMP", "132": "MULTI",
    "133": "PRUDE", "135": "NAFIN", "136": "REGIO", "137": "COPEL", "138": "AMIGO",
    "140": "FACIL", "141": "VOLKS", "143": "CONSU", "166": "BANSE", "168": "HIFED",
}  # fmt: skip


def write_santander(file: PaymentFile, options: FileOptions = USUAL) -> bytes:
    check_payment_file(file)
    return file_of(
        _within(file, each) if each.clabe.startswith(_SANTANDER) else _by_spei(file, each, options)
        for each in file.transfers
    )


def _within(file: PaymentFile, transfer: Transfer) -> str:
    return "".join(
        (
            "LTX07",
            account_in(file.payer_clabe).ljust(18),
            account_in(transfer.clabe).ljust(20),
            centavos(transfer.amount, 18),
            concept(transfer.concept, 40),
            f"{file.execution_date:%d%m%Y}",
            _NO_EMAIL,
        )
    )


def _by_spei(file: PaymentFile, transfer: Transfer, options: FileOptions) -> str:
    code = transfer.clabe[:3]
    if not (key := options.bank_keys.get(code) or _KEYS.get(code)):
        raise SetupError(
            "Ask Santander for its key for the bank {}, and give it in the bank's `bank_keys`.",
            code,
        )
    return "".join(
        (
            "LTX05",
            account_in(file.payer_clabe).ljust(18),
            transfer.clabe.ljust(20),
            key.ljust(5),
            text(transfer.name, 40),
            options.branch,
            centavos(transfer.amount, 18),
            options.plaza,
            concept(transfer.concept, 40),
            f"{transfer.reference:07d}",
            _NO_EMAIL,
        )
    )
