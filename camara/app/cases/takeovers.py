"""Bringing in a portfolio that has been running: by a takeover, or by a novation."""

from camara.access.requests import Request
from camara.app import taking_over
from camara.app.installation import Service
from camara.app.taking_over import Asked
from camara.app.use_case import TREASURY, UNATTENDED, Caller, use_case
from camara.takeover.report import Report


@use_case(UNATTENDED, needs=[Service.CERTIFICATES])
def rehearse_takeover(caller: Caller, typed: str, asked: Asked) -> Report:
    here, portfolio = caller.installation, caller.portfolio(typed)
    with caller.transaction() as tx:
        return taking_over.rehearse(tx, caller.context, here.settings, portfolio, asked)


@use_case(TREASURY, needs=[Service.CERTIFICATES])
def request_takeover(caller: Caller, typed: str, asked: Asked) -> Request:
    here, portfolio = caller.installation, caller.portfolio(typed)
    with caller.transaction() as tx:
        return taking_over.request_takeover(tx, caller.context, here.settings, portfolio, asked)


@use_case(TREASURY, needs=[Service.CERTIFICATES])
def request_novation(
    caller: Caller, typed: str, asked: Asked, *, with_history: bool = True
) -> Request:
    settings, portfolio = caller.installation.settings, caller.portfolio(typed)
    with caller.transaction() as tx:
        return taking_over.request_novation(
            tx, caller.context, settings, portfolio, asked, with_history=with_history
        )
