from dataclasses import replace

import pytest

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.integrations.pac import PacRefusedError, connect
from tests.sandbox.pac.issuer import INVOICE, RFC, uuid_of


def test_the_same_bytes_get_the_same_stamp(pac, sandbox, issuer, waits):
    stamped = pac.stamp(issuer.seal())
    assert pac.stamp(issuer.seal()) == stamped == sandbox.stamp(issuer.seal())
    assert sandbox.stamps() == [(uuid_of(stamped), RFC, "F1", "I", False, None)]
    assert waits == []


@pytest.mark.parametrize("fault", ["down", "lose reply", "garbage"])
def test_a_passing_failure_is_retried_and_stamps_once(pac, sandbox, issuer, waits, fault):
    sandbox.fail_next(fault, fault)
    stamped = pac.stamp(issuer.seal())
    assert [each.uuid for each in sandbox.stamps()] == [uuid_of(stamped)]
    assert waits == [1, 2]


def test_a_stamp_whose_replies_were_all_lost_is_recovered_later(pac, sandbox, issuer):
    sandbox.fail_next(*["lose reply"] * 3)
    with pytest.raises(UnavailableError, match=r"the answer was lost.*\(3 attempts\)"):
        pac.stamp(issuer.seal())
    (made,) = sandbox.stamps()
    assert uuid_of(pac.stamp(issuer.seal())) == made.uuid


def test_a_broken_rule_is_a_refusal_and_is_not_retried(pac, sandbox, issuer, waits):
    with pytest.raises(PacRefusedError, match="FormaPago debe ser 99") as caught:
        pac.stamp(issuer.seal(INVOICE.replace('FormaPago="99"', 'FormaPago="03"')))
    refusal = caught.value
    assert (refusal.code, refusal.expired, refusal.maybe_stamped) == ("CFDI40105", False, False)
    assert (sandbox.stamps(), waits) == ([], [])


def test_an_old_date_is_told_apart_and_only_finkok_can_rule_out_a_stamp(
    pac, provider, sandbox, issuer
):
    sandbox.fail_next("expired")
    with pytest.raises(PacRefusedError) as caught:
        pac.stamp(issuer.seal())
    assert (caught.value.expired, caught.value.maybe_stamped) == (True, provider == "sw")


def test_a_wrong_password_is_a_fault_of_the_setup(provider, account, issuer, waits):
    wrong = replace(account, password="contraseña")
    with connect(provider, wrong) as pac, pytest.raises(SetupError, match="the account cannot"):
        pac.stamp(issuer.seal())
    assert waits == []


def test_a_document_with_no_seal_is_not_sent(pac):
    with pytest.raises(InputError, match="has no Sello"):
        pac.stamp(INVOICE.encode())
