"""Credit, collateral and the safety net. What takes a second person returns its request."""

from camara.app.use_case import TREASURY, in_house, in_portfolio
from camara.risk import releasing
from camara.risk.collateral import lodging
from camara.risk.credit import reports
from camara.risk.defaults import defaults, draws, incoming_money, through_the_market, write_offs
from camara.rulebooks.daily import withdrawals

issue_report = in_house(reports.issue_report, TREASURY)

request_lodging = in_portfolio(lodging.request_lodging, TREASURY)
request_release = in_portfolio(releasing.request_release, TREASURY)
request_winding_up = in_portfolio(releasing.request_winding_up, TREASURY)

request_draw = in_portfolio(draws.request_draw, TREASURY)
request_write_off = in_portfolio(write_offs.request_write_off, TREASURY)
record_claim = in_portfolio(defaults.record_claim, TREASURY)
withdraw_claim = in_portfolio(defaults.withdraw_claim, TREASURY)
give_up_claim = in_portfolio(incoming_money.give_up, TREASURY)
request_recovery = in_portfolio(through_the_market.request_recovery, TREASURY)
request_fund_withdrawal = in_house(withdrawals.request_withdrawal, TREASURY)
