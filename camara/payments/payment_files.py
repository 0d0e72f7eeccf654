"""A run as the file that its bank is given."""

from collections.abc import Callable
from datetime import date

from camara.context import Context
from camara.core.errors import SetupError
from camara.integrations.bank import PaymentFile, Transfer
from camara.payments.orders import Run

# Gives a payment file's extension and content, in the format of the payer's bank.
FileWriter = Callable[[PaymentFile], tuple[str, bytes]]


def payment_file(context: Context, run: Run, pay_on: date) -> PaymentFile:
    if not context.house.rfc:
        raise SetupError("The bank needs the house's RFC. Set rfc under [house] in camara.toml.")
    transfers = tuple(
        Transfer(
            order.id, paid.amount, paid.clabe, paid.name, paid.rfc, paid.concept, order.reference
        )
        for order, paid in ((order, order.payment) for order in run.orders)
    )
    return PaymentFile(
        message_id=run.message_id,
        created_at=context.now().replace(microsecond=0),
        execution_date=pay_on,
        payer_name=context.house.name,
        payer_rfc=context.house.rfc,
        payer_clabe=run.clabe,
        transfers=transfers,
    )
