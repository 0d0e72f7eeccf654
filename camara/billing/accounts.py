"""The chart of accounts, the same in every portfolio. docs/ledger.md shows each event's entry."""

from camara.settlement.charges import Against

BANK = "Assets:Bank"
RECEIVABLE = "Assets:Receivable"
UNEXPLAINED = "Assets:Unexplained"

PAYABLE = "Liabilities:Payable"
HELD = "Liabilities:Held"
REFUND = "Liabilities:Refund"
IN_TRANSIT = "Liabilities:InTransit"
SUSPENSE = "Liabilities:Suspense"
RESERVE = "Liabilities:Reserve"

OPERATOR = "Liabilities:Operator"
OPERATOR_FEE = f"{OPERATOR}:Fee"
OPERATOR_FEE_IVA = f"{OPERATOR}:FeeIVA"
OPERATOR_ROUNDING = f"{OPERATOR}:Rounding"
OPERATOR_FUNDS = f"{OPERATOR}:Funds"
BANK_FEES = f"{OPERATOR_FUNDS}:BankFees"
BANK_IVA = f"{OPERATOR_FUNDS}:BankIVA"
BANK_INTEREST = f"{OPERATOR_FUNDS}:Interest"
WITHHELD_ISR = f"{OPERATOR_FUNDS}:WithheldISR"
OF_THE_OPERATOR = (
    OPERATOR_FUNDS, OPERATOR_FEE, OPERATOR_FEE_IVA, OPERATOR_ROUNDING, BANK_FEES, BANK_IVA,
    BANK_INTEREST, WITHHELD_ISR,
)  # fmt: skip

# Cash that is still its owner's, and the interest that the bank has paid on it.
GUARANTEE = "Liabilities:Guarantee"
CONTRIBUTION = "Liabilities:Contribution"
DEPOSIT_INTEREST = "Liabilities:DepositInterest"
COLLATERAL = (GUARANTEE, CONTRIBUTION, DEPOSIT_INTEREST)
# What others have advanced for a defaulter. It has been spent, so no cash stands behind it.
ADVANCED = "Liabilities:Advanced"
# Letters of credit and corporate guarantees, at their face value.
PAPER = "Assets:Paper"
# Parties' dollars, in an account of the house's that is no trust account.
DOLLARS = "Assets:Dollars"
PLEDGED = "Liabilities:Pledged"

# The house is neutral when each of these is zero.
CLEARING = "Equity:Clearing"
CLEARING_IVA = f"{CLEARING}:IVA"
# What was paid in history passes through this, and a takeover leaves it empty.
TAKEOVER = f"{CLEARING}:Takeover"
PRODUCTS = "Assets:Products"

# Under each is one account per operating day, which is zero if the day's charges net to zero.
MARKET_DAY = "Equity:Market"
MARKET_DAY_IVA = "Equity:MarketIVA"

DELIVERED = "Equity:Delivered"

OF_SIDE = {"receivable": RECEIVABLE, "payable": PAYABLE, "refund": REFUND}


def of(account: str, party: str) -> str:
    return f"{account}:{party}"


def bank(key: str) -> str:
    """Name the ledger account of a trust account. A portfolio's first has no key."""
    return of(BANK, key) if key else BANK


def for_charge(code: str, against: Against, period: str) -> tuple[str, str]:
    """Where a line's amount goes, and where its IVA does."""
    if against == "operator":
        return OPERATOR_FEE, OPERATOR_FEE_IVA
    if against == "market":
        return of(MARKET_DAY, period), of(MARKET_DAY_IVA, period)
    if against in ("reserve", "fund"):
        return RESERVE, OPERATOR_FEE_IVA
    return f"{CLEARING}:{code}", CLEARING_IVA
