"""The ways in which a statement names the account behind a CLABE."""

import re

from camara.integrations.bank.spei import CLABE

# A BIC may hold digits, which are no part of the number.
_BIC = re.compile(r"\b[A-Z]{4}MX[A-Z0-9]{2}(?:[A-Z0-9]{3})?\b")
_LABEL = re.compile(r"(?<![A-Z])(?:MXN|MXP|USD|EUR|M\.?N\.?|PESOS|CLABE|CUENTA|CTA)(?![A-Z])")
_FIGURES = re.compile(r"[0-9\s/.:'()-]+")


def some_account_at(bank_code: str) -> str:
    """Return what stands for the account of a file that shows only its bank."""
    return f"{bank_code}…"


def is_account_of(clabe: str, account: str) -> bool:
    """Whether `account` is this CLABE or the account number in it, with or without its bank.

    A bare number does not name its bank, and a bank's code alone names no number, so either may be
    true of more than one CLABE.
    """
    if account == some_account_at(clabe[:3]):
        return True
    figures = _LABEL.sub(" ", _BIC.sub(" ", account.upper()))
    if not CLABE.fullmatch(clabe) or not _FIGURES.fullmatch(figures):
        return False
    groups = re.findall("[0-9]+", figures)
    # SPEI's own code for a bank is 40 and the three digits that begin its CLABEs.
    bank_codes = {clabe[:3].lstrip("0"), f"40{clabe[:3]}"}
    readings = [groups]
    if groups and groups[0].lstrip("0") in bank_codes:
        readings.append(groups[1:])
    if groups and groups[-1].lstrip("0") in bank_codes:
        readings.append(groups[:-1])
    wanted = {clabe.lstrip("0"), clabe[6:17].lstrip("0")} - {""}
    return any("".join(each).lstrip("0") in wanted for each in readings)
