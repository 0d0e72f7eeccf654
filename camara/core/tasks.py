"""Something that waits for treasury, as Today lists it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto


class Do(StrEnum):
    """What a task asks for. The portal and the command line each know where that is done."""

    IMPORT = auto()
    CONFIRM_INPUT = auto()
    TAKE_OVER = auto()
    CLOSE = auto()
    RELEASE_PERIOD = auto()
    BALANCE_DAY = auto()
    CHASE_CELS = auto()

    STAMP = auto()
    RETRY_CFDI = auto()
    CHASE_CFDI = auto()
    CHASE_COMPLEMENT = auto()

    SYNC = auto()
    BRING_STATEMENT = auto()
    READ_FILE = auto()
    IDENTIFY = auto()
    RECONCILE = auto()
    RESUME = auto()
    COLLECT = auto()
    RECOVER = auto()
    DEPOSIT = auto()
    TRANSFER = auto()
    COVER_SHORTFALL = auto()
    WATCH_CASH = auto()

    PLAN_RUN = auto()
    APPROVE_RUN = auto()
    SEND_RUN = auto()
    CANCEL_RUN = auto()
    DOWNLOAD_RUN = auto()
    UPLOAD_RUN = auto()
    RESOLVE_RUN = auto()
    TRACE_ORDERS = auto()
    PAY_AGAIN = auto()
    RELEASE_PAYMENT = auto()
    TEST_ACCOUNT = auto()
    MEND_ACCOUNT = auto()
    REINSTATE = auto()

    DECIDE_DEFAULT = auto()
    WATCH_CALL = auto()
    RELEASE_COLLATERAL = auto()
    MIND_FUND = auto()
    ENACT_AMENDMENT = auto()
    COMPLETE_NOVATION = auto()
    ANSWER_DISPUTE = auto()
    END_LATE_PLANT = auto()

    WARN_BUYER = auto()
    BILL_MILESTONES = auto()
    OPEN_PORTFOLIO = auto()
    REPORT_TO_REGULATOR = auto()
    LOCK_MONTH = auto()
    LOOK_INTO = auto()
    CHASE_LETTER = auto()
    ANSWER_REQUEST = auto()
    DECIDE_REQUEST = auto()
    RUN_JOBS = auto()


@dataclass(frozen=True, slots=True)
class Task:
    """`subject` is the run, line, party or the like that it is about."""

    do: Do
    task: str
    due_on: date
    portfolio: str | None = None
    subject: str = ""
    amount: Decimal | None = None
    # False for what is only worth knowing, or waits for someone else.
    yours: bool = True
