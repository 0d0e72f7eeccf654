import json
from decimal import Decimal

import pytest
import structlog

from camara.config.logs import configure_logs
from camara.config.rules import load_rules
from camara.config.settings import load_settings
from camara.core.errors import SetupError


@pytest.fixture
def home(tmp_path):
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_however_they_were_saved(home, encoding):
    (home / "camara.toml").write_text('[house]\r\nname = "Cámara"\r\n', encoding=encoding)
    assert load_settings().house.name == "Cámara"


def test_a_variable_overrides_one_key_but_never_the_mode(home, monkeypatch):
    (home / "camara.toml").write_text(
        'mode = "production"\n[house]\nname = "A"\nemail = "a@b.example"'
    )
    monkeypatch.setenv("CAMARA_HOUSE__NAME", "B")
    monkeypatch.setenv("CAMARA_MODE", "sandbox")
    settings = load_settings()
    assert (settings.mode, settings.house.name, settings.house.email) == (
        "production",
        "B",
        "a@b.example",
    )


def test_a_misspelt_key_is_named_and_its_value_is_not(home):
    (home / "camara.toml").write_text('[banks.main]\npasword = "hunter2"')
    with pytest.raises(SetupError, match=r"banks\.main\.pasword: no such key") as refusal:
        load_settings()
    assert "hunter2" not in str(refusal.value)


def test_a_rule_is_changed_exactly_and_alone(home):
    (home / "rules.toml").write_text("[deferral]\ncel_share = 0.1")
    rules = load_rules(home)
    assert (rules.deferral.cel_share, rules.deferral.cel_growth) == (
        Decimal("0.1"),
        Decimal("0.05"),
    )
    assert rules.digest != load_rules().digest


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("[tax]\niva_rate = 16", "tax.iva_rate"),
        ("[indexation]\npeso_fixed = 0.8", "must sum to 1"),
        ('[charges]\ncels = { code = "A0101" }', "same code"),
        ("[tax", "not valid TOML"),
    ],
)
def test_rules_that_make_no_sense_are_refused(home, text, problem):
    (home / "rules.toml").write_text(text)
    with pytest.raises(SetupError, match=problem):
        load_rules(home)


def test_logs_are_json_away_from_a_terminal_and_hold_no_secret(capsys):
    configure_logs()
    structlog.get_logger().warning(
        "failed", password="hunter2", url="postgresql://u:hunter2@h/d?password=hunter2"
    )
    line = json.loads(capsys.readouterr().err)
    assert (line["password"], line["url"]) == ("***", "postgresql://u:***@h/d?password=***")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1e-999999999", "too many digits"),
        ("1e9999999999999999999", "too many digits"),
        ("9" * 5000, "too many digits"),
        ("[" * 2000, "too deeply"),
    ],
    ids=["slow to check", "beyond Decimal", "beyond int", "nested"],
)
def test_a_value_that_python_cannot_hold_is_refused(home, value, cause):
    (home / "rules.toml").write_text(f"[accounts]\nchange_business_days = {value}")
    with pytest.raises(SetupError, match=cause):
        load_rules(home)


@pytest.mark.parametrize("path", ["~nobody-here/key", "a\\u0000b"])
def test_a_path_that_cannot_exist_is_refused(home, path):
    (home / "camara.toml").write_text(f'[cfdi]\nkey = "{path}"')
    settings = load_settings()
    with pytest.raises(SetupError, match="not a path"):
        settings.read(settings.cfdi.key)
