import pytest
from aiosmtpd.smtp import AuthResult

from camara.app.mailing import mail_server as server_of
from camara.config.settings import load_settings
from camara.core.errors import SetupError, UnavailableError
from camara.integrations.smtp import Letter, connect
from tests.support.mail import mail_server, tls

LETTER = Letter("1", "a@b.example", "Aviso", "Texto")


def send(home):
    settings = load_settings(home)
    with connect(server_of(settings, settings.mail)) as sending:
        sending(LETTER)


@pytest.mark.parametrize("lacking", ["LOGIN", "PLAIN"])
@pytest.mark.parametrize("password", ["contraseña", "contraseñas"])
def test_a_password_may_have_any_letter(tmp_path, monkeypatch, lacking, password):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == "contraseña".encode(), handled=False)

    context, authority = tls(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(authority))
    login = f'username = "avisos"\npassword = "{password}"\n'
    options = {"authenticator": check, "auth_exclude_mechanism": [lacking], "tls_context": context}
    with mail_server(tmp_path, "starttls", login, **options) as box:
        if password == "contraseña":
            send(tmp_path)
        else:
            with pytest.raises(SetupError, match="refuses our settings"):
                send(tmp_path)
    assert len(box.messages) == (password == "contraseña")


@pytest.mark.parametrize(
    ("security", "option"), [("tls", "ssl_context"), ("starttls", "tls_context")]
)
def test_mail_goes_over_tls_only_to_a_server_that_is_trusted(
    tmp_path, monkeypatch, security, option
):
    context, authority = tls(tmp_path)
    with mail_server(tmp_path, security, **{option: context}) as box:
        with pytest.raises(UnavailableError, match="certificate verify failed"):
            send(tmp_path)
        monkeypatch.setenv("SSL_CERT_FILE", str(authority))
        send(tmp_path)
    assert [each["Subject"] for each in box.messages] == ["Aviso"]
