"""Having the sandbox's bank and PAC go wrong on purpose, so that treasury can rehearse."""

from camara.app.installation import Installation
from camara.core.errors import RefusedError
from camara.payments.bank_lines import read_line
from camara.payments.orders import Order, read_order
from camara.registry.contracts import trust_account
from camara.sandbox.identity import sandbox_pac
from camara.sandbox.services import bank_refusals, check_simulated, sandbox_bank


def reject_order(installation: Installation, portfolio: str, order_id: str, cause: str) -> Order:
    """Have the bank reject an order when its file comes."""
    bank, order = sandbox_bank(installation), _order(installation, portfolio, order_id)
    if order.status not in ("planned", "approved"):
        raise RefusedError(
            f"Order {order.id} is {order.status}. Only one that is not yet sent can be rejected."
        )
    with bank_refusals():
        bank.reject_order(order.id, cause)
    return order


def return_order(installation: Installation, portfolio: str, order_id: str, cause: str) -> Order:
    """Have the payee's bank send back an order that was paid."""
    bank, order = sandbox_bank(installation), _order(installation, portfolio, order_id)
    with bank_refusals():
        bank.return_payment(order.id, cause)
    return order


def restate(installation: Installation, portfolio: str, without: str | None) -> None:
    """Have the bank send its last statement again, under the next number and less any one line."""
    bank = sandbox_bank(installation)
    with installation.database.snapshot() as tx:
        clabe = trust_account(tx, portfolio, installation.context().today)
        reference = read_line(tx, portfolio, without).movement.bank_reference if without else None
    with bank_refusals():
        bank.restate(clabe, reference)


def refuse_stamps(installation: Installation, count: int) -> None:
    """Have the PAC refuse the next few CFDIs."""
    check_simulated(installation.settings)
    for _ in range(count):
        sandbox_pac(installation.settings).fail_next("refuse")


def _order(installation: Installation, portfolio: str, order_id: str) -> Order:
    with installation.database.snapshot() as tx:
        return read_order(tx, portfolio, order_id)
