"""The accounting month, the operator's payments, and the letters that confirm balances."""

from camara.access.users import Role
from camara.accounting import chart, findings, letters, locking
from camara.app.use_case import TREASURY, in_house, in_portfolio
from camara.audit import regulator
from camara.mending import adjustments
from camara.payments import operator_payees, operator_payments

lock_month = in_house(locking.lock_month, TREASURY)
request_reopening = in_house(locking.request_reopening, TREASURY)
load_chart = in_house(chart.load_chart, TREASURY)
explain_finding = in_house(findings.explain_finding, TREASURY)

request_payee = in_house(operator_payees.request_payee, TREASURY)
pay_operator = in_portfolio(operator_payments.order_payment, TREASURY)
call_off_payment = in_portfolio(operator_payments.call_off, TREASURY)
request_excess = in_portfolio(adjustments.request_excess, TREASURY)

issue_letters = in_portfolio(letters.issue_letters, TREASURY)
answer_letter = in_house(letters.answer_letter, (Role.PARTICIPANT,))
record_filing = in_house(regulator.record_filing, TREASURY)
