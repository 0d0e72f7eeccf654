import json
import logging

import pytest

from camara.core.errors import SetupError, UnavailableError
from camara.sandbox.pac import sw
from camara.sandbox.pac.wire import Reply


@pytest.fixture
def provider():
    return "sw"


def reply(status, **body):
    return Reply(status, "application/json", json.dumps({"status": "error", **body}).encode())


def test_a_token_is_reused_until_it_is_turned_away(pac, sandbox, issuer, script, waits):
    logins = script(sw.authenticate)
    pac.stamp(issuer.seal(folio="F1"))
    pac.stamp(issuer.seal(folio="F2"))
    assert len(logins) == 1
    script(sw.stamp, reply(401))
    pac.stamp(issuer.seal(folio="F3"))
    assert (len(logins), len(sandbox.stamps()), waits) == (2, 3, [])


def test_an_account_with_no_stamps_left_is_not_taken_for_an_old_date(pac, issuer, script):
    script(sw.stamp, reply(401, message="AU2001 - Sin saldo"))
    with pytest.raises(SetupError, match="AU2001 - Sin saldo"):
        pac.stamp(issuer.seal())


def test_a_reply_that_is_not_our_document_stamped_is_never_returned(pac, sandbox, issuer, script):
    ours, another = issuer.seal(), sandbox.stamp(issuer.seal(folio="F2"))
    wrong = {"another document": another, "no stamp": ours, "cannot be read": another[:-40]}
    replies = [
        reply(200, data={"cfdi": each.decode()}) for each in wrong.values() for _ in range(3)
    ]
    script(sw.stamp, *replies)
    for message in wrong:
        with pytest.raises(UnavailableError, match=message):
            pac.stamp(ours)


def test_a_307_with_no_document_is_not_a_refusal(pac, issuer, script):
    script(sw.stamp, *[reply(400, message="307. Timbre previo.", data=None)] * 3)
    with pytest.raises(UnavailableError, match="307"):
        pac.stamp(issuer.seal())


def test_no_message_or_log_repeats_the_password_or_the_token(pac, account, issuer, script, caplog):
    caplog.set_level(logging.DEBUG)
    script(sw.authenticate, reply(200, data={"token": "t0ken"}))
    script(sw.stamp, *[reply(500, message=f"bad\n{account.password} t0ken")] * 3)
    with pytest.raises(UnavailableError) as caught:
        pac.stamp(issuer.seal())
    said = "SW Sapien: the answer has status 500 and says: bad *** *** (3 attempts)"
    assert str(caught.value) == said
    assert account.password not in caplog.text + repr(account)
    assert "t0ken" not in caplog.text
