"""Who has approved a run, and how many must."""

from camara.access.actions import record
from camara.context import Context
from camara.db.database import Tx
from camara.payments.orders import Run, set_run_status


def approvers_of(tx: Tx, run: Run) -> list[str]:
    """Return those who approved the run's very orders, in turn."""
    return tx.column(
        "SELECT approver FROM run_approval "
        "WHERE (portfolio, run, digest) = (:portfolio, :run, :digest) ORDER BY approved_at",
        portfolio=run.portfolio,
        run=run.number,
        digest=run.digest,
    )


def approvals_lacking(tx: Tx, context: Context, run: Run) -> int:
    controls = context.controls
    is_large = controls.large_run is not None and run.total > controls.large_run
    needed = controls.large_run_approvers if is_large else 1
    return max(needed - len(approvers_of(tx, run)), 0)


def add_approval(tx: Tx, context: Context, run: Run) -> None:
    """Count a person once, and approve the run with the last whom it needs."""
    key = {"portfolio": run.portfolio, "run": run.number}
    if context.actor not in approvers_of(tx, run):
        tx.insert("run_approval", approver=context.actor, digest=run.digest, **key)
        record(tx, context.actor, "approve run", run.portfolio, run=run.number, digest=run.digest)
    if not approvals_lacking(tx, context, run):
        tx.run(
            "UPDATE payment_run SET approved_by = :approver, approved_digest = :digest "
            "WHERE (portfolio, number) = (:portfolio, :run)",
            approver=context.actor,
            digest=run.digest,
            **key,
        )
        set_run_status(tx, run, "approved")
