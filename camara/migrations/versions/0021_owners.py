"""A comment on each table and view. It begins with the package that alone may write there."""

from camara.migrations.sql import execute

revision = "0021_owners"
down_revision = "0020_kinds"

SCRIPT = r"""
COMMENT ON TABLE installation IS 'db: Whether this database is a sandbox or is in production.';
COMMENT ON TABLE wording IS 'db: The id and values of each message that a text column holds in English, by the hash of that text.';
COMMENT ON TABLE archived_file IS 'archive: Every document and file that is kept, under its SHA-256.';
COMMENT ON TABLE app_user IS 'access: Who may log in, with what role, and how they prove it.';
COMMENT ON TABLE login IS 'access: Open sessions and API tokens, by the hash of their secret.';
COMMENT ON TABLE login_failure IS 'access: Wrong passwords and codes, which slow further attempts.';
COMMENT ON TABLE answered_write IS 'access: The answer to each write, to give again if it is repeated.';
COMMENT ON TABLE request IS 'access: What one person asks for, and another must approve.';
COMMENT ON TABLE action IS 'access: The log of who did what.';
COMMENT ON TABLE ledger IS 'ledger: The journal of each portfolio, with the head of its hash chain.';
COMMENT ON TABLE commodity IS 'ledger: Each currency and product, with its decimal places.';
COMMENT ON TABLE account IS 'ledger: The accounts that each journal has posted to.';
COMMENT ON TABLE journal_entry IS 'ledger: Entries, numbered without gaps and chained by hash.';
COMMENT ON TABLE posting IS 'ledger: The legs of each entry. A debit is positive.';
COMMENT ON TABLE day_balance IS 'ledger: The postings of each account, summed by day.';
COMMENT ON TABLE summed_entries IS 'ledger: How far into each journal day_balance has summed.';
COMMENT ON TABLE input_file IS 'registry: Each imported table. Its id is a version of the inputs.';
COMMENT ON TABLE input_change IS 'registry: Where each import added or changed rows.';
COMMENT ON TABLE account_change IS 'registry: Approved changes to the accounts of parties.';
COMMENT ON TABLE rule_table IS 'registry: The rule tables that anything was calculated with, by their hash.';
COMMENT ON TABLE portfolios IS 'registry: Input: the trust account, fee rate and base indices of each portfolio.';
COMMENT ON TABLE markets IS 'registry: Input: the trust accounts of the daily market and of surplus energy.';
COMMENT ON TABLE parties IS 'registry: Input: who the house deals with, and their accounts.';
COMMENT ON TABLE seller_contracts IS 'registry: Input: what each seller sells, and at what price.';
COMMENT ON TABLE seller_changes IS 'registry: Input: dated changes to the contracts of sellers.';
COMMENT ON TABLE buyer_contracts IS 'registry: Input: the reference value that sets the share of each buyer.';
COMMENT ON TABLE contract_details IS 'registry: Input: what the public register adds about a contract.';
COMMENT ON TABLE cod_extensions IS 'registry: Input: moves of a commercial operation date.';
COMMENT ON TABLE partial_operation IS 'registry: Input: how much of a plant works, from each day on.';
COMMENT ON TABLE milestones IS 'registry: Input: the stages of building each plant.';
COMMENT ON TABLE meter IS 'registry: Input: the hourly output of each plant.';
COMMENT ON TABLE prices IS 'registry: Input: hourly prices by market and node.';
COMMENT ON TABLE hourly_factors IS 'registry: Input: the hourly adjustment factors of each price zone.';
COMMENT ON TABLE critical_hours IS 'registry: Input: the critical hours of each system and year.';
COMMENT ON TABLE indices IS 'registry: Input: exchange rates, price indices and interest rates.';
COMMENT ON TABLE cel_transfers IS 'registry: Input: the CELs that sellers have transferred.';
COMMENT ON TABLE price_curves IS 'registry: Input: forward prices, for valuing exposure.';
COMMENT ON TABLE ratings IS 'registry: Input: credit ratings of parties and guarantors.';
COMMENT ON TABLE financial_statements IS 'registry: Input: financial statements of parties and guarantors.';
COMMENT ON TABLE market_late_payments IS 'registry: Input: late payments in the wholesale market, for credit reports.';
COMMENT ON TABLE market_accounts IS 'registry: Input: the system of each account in the daily market.';
COMMENT ON TABLE daily_charges IS 'registry: Input: each version of the charges of the daily market.';
COMMENT ON TABLE surplus_agreements IS 'registry: Input: agreements to buy surplus energy.';
COMMENT ON TABLE surplus_deliveries IS 'registry: Input: hourly deliveries of surplus energy.';
COMMENT ON TABLE notice IS 'notices: What treasury or a party has been told. Its key lets it be raised only once.';
COMMENT ON TABLE mail IS 'notices: The outbox of notices that go by e-mail.';
COMMENT ON TABLE closed_period IS 'billing: Each close, with the inputs, calendar and edition that it used.';
COMMENT ON TABLE bank_calendar IS 'billing: The bank calendars of closes, by their hash.';
COMMENT ON TABLE calculation IS 'billing: Each period that a close calculated, with its rule tables.';
COMMENT ON TABLE contract_result IS 'billing: What a calculation found for each contract, for later periods to build on.';
COMMENT ON TABLE issued_statement IS 'billing: Every statement, also if it was cancelled.';
COMMENT ON TABLE issued_document IS 'billing: Every invoice and note of a statement.';
COMMENT ON TABLE issued_line IS 'billing: Every line of a document, with the steps of its formula.';
COMMENT ON TABLE cancellation IS 'billing: The statements that a reissue replaced.';
COMMENT ON VIEW statement IS 'billing: The statements that are in force.';
COMMENT ON VIEW document IS 'billing: The documents that are in force.';
COMMENT ON VIEW statement_line IS 'billing: The lines that are in force.';
COMMENT ON TABLE open_item IS 'billing: What is owed either way, and how much of it is still open.';
COMMENT ON TABLE application IS 'billing: Each change to an open item, with the entry that made it.';
COMMENT ON VIEW payment_made IS 'billing: The payments of open items that stand. An order counts once it is settled.';
COMMENT ON TABLE interest_billed IS 'billing: The late payments whose interest a close has billed.';
COMMENT ON TABLE cfdi_issued IS 'invoicing: The CFDIs of the house, from the queue to the stamp and any cancellation.';
COMMENT ON TABLE cfdi_received IS 'invoicing: Every CFDI that a party sent, with the checks that it met or failed.';
COMMENT ON VIEW cfdi_accepted IS 'invoicing: The CFDIs of parties that are accepted and not replaced.';
COMMENT ON TABLE cfdi_payment IS 'invoicing: What each accepted complement says was paid.';
COMMENT ON TABLE sat_status IS 'invoicing: The last word of the SAT on each CFDI that was asked about.';
COMMENT ON TABLE payment_run IS 'payments: Each run, with who planned and who approved it.';
COMMENT ON TABLE payment_order IS 'payments: Each transfer of a run, and where it stands.';
COMMENT ON TABLE payment_stop IS 'payments: The portfolios that pay nothing until they are reconciled after a restore.';
COMMENT ON TABLE bank_outbox IS 'payments: The file of each run, and whether the bank may have it.';
COMMENT ON TABLE bank_download IS 'payments: The files that have been fetched from each bank.';
COMMENT ON TABLE bank_file IS 'payments: Each file from a bank, and whether it has been read.';
COMMENT ON TABLE bank_file_awaited IS 'payments: The files that the last exchange saw, and could not fetch yet.';
COMMENT ON TABLE bank_statement IS 'payments: Each statement or notification of a trust account.';
COMMENT ON TABLE bank_line IS 'payments: Each movement of a trust account, booked once, and what it was matched as.';
COMMENT ON TABLE account_test IS 'payments: The test transfers that verify an account.';
COMMENT ON TABLE account_refusal IS 'payments: The accounts that the bank has refused to pay.';
COMMENT ON TABLE credit_report IS 'risk: Each assessment of credit, with the unsecured allowance that it gives.';
COMMENT ON TABLE instrument IS 'risk: Deposits, letters of credit and corporate guarantees.';
COMMENT ON TABLE instrument_movement IS 'risk: Each change to what an instrument holds.';
COMMENT ON TABLE valuation IS 'risk: The daily exposure of each buyer, beside what it held.';
COMMENT ON TABLE collateral_call IS 'risk: Each demand for more collateral.';
COMMENT ON TABLE party_default IS 'risk: Each default, until it is cured or written off.';
COMMENT ON TABLE defaulted_item IS 'risk: The documents that a default is about.';
COMMENT ON TABLE default_event IS 'risk: What happened in each default.';
COMMENT ON TABLE draw IS 'risk: Each approved draw on the safety net.';
COMMENT ON TABLE draw_part IS 'risk: What a draw took from each source, and what is still owed to it.';
COMMENT ON TABLE default_loss IS 'risk: Who bore a write-off, and what they have yet to recover.';
COMMENT ON TABLE suspension IS 'risk: The months in which a buyer gets no deliveries.';
COMMENT ON TABLE market_sale IS 'risk: What the products of a suspended buyer fetched.';
COMMENT ON TABLE contract_change IS 'contracts: Each change to a contract that has been carried out.';
COMMENT ON TABLE amendment IS 'contracts: Proposed amendments, with the votes that each needs.';
COMMENT ON TABLE amendment_vote IS 'contracts: The vote of each buyer on an amendment.';
COMMENT ON TABLE novation IS 'contracts: Each attempt to bring older contracts into the house.';
COMMENT ON TABLE novation_consent IS 'contracts: The answer of each party to a novation.';
COMMENT ON TABLE opening_balance IS 'contracts: What a novated contract brings with it.';
COMMENT ON TABLE dispute IS 'contracts: Each disputed folio.';
COMMENT ON TABLE dispute_step IS 'contracts: Each stage of a dispute.';
COMMENT ON TABLE creditors_notice IS 'contracts: Notices to the creditors of a seller.';
COMMENT ON TABLE termination IS 'contracts: Each contract that was ended early, and its penalty.';
COMMENT ON TABLE penalty_item IS 'contracts: The open items that a termination gave rise to.';
COMMENT ON TABLE market_account IS 'rulebooks: The number of each account in the daily market.';
COMMENT ON TABLE market_batch IS 'rulebooks: Each version of the day of an account, and the close that billed it.';
COMMENT ON TABLE bad_debt IS 'rulebooks: What the working-capital fund has lost, and has charged to the market.';
COMMENT ON TABLE bad_debt_levy IS 'rulebooks: The bad debt that each close charged, and to which accounts.';
COMMENT ON TABLE signing_key IS 'audit: The keys that have signed checkpoints.';
COMMENT ON TABLE checkpoint IS 'audit: Signed heads of each hash chain.';
COMMENT ON VIEW audit_actions IS 'audit: For auditors: the log of actions.';
COMMENT ON VIEW audit_bank_lines IS 'audit: For auditors: the movements of trust accounts.';
COMMENT ON VIEW audit_documents IS 'audit: For auditors: the documents in force, with their CFDIs.';
COMMENT ON VIEW audit_journal IS 'audit: For auditors: each posting, with its entry.';
COMMENT ON VIEW audit_lines IS 'audit: For auditors: the lines in force, with their formulas.';
COMMENT ON VIEW audit_orders IS 'audit: For auditors: each order, with its run.';
COMMENT ON VIEW audit_payments IS 'audit: For auditors: the payments that stand.';
COMMENT ON TABLE award IS 'app: Each auction that was awarded, with its reports.';
COMMENT ON TABLE job_run IS 'app: Each piece of scheduled work, and how it ended.';
"""


def upgrade() -> None:
    execute(SCRIPT)
