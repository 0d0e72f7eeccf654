import pytest
from psycopg.conninfo import conninfo_to_dict

from camara.core.errors import SetupError
from camara.db.addresses import libpq_address, parameters, starting_with


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://u:p%40ss@a:1,b:2/d",
        "postgres://u:p%40ss@a:1,b:2/d?target_session_attrs=read-write",
        "postgresql+psycopg://u:p%40ss@/d?host=a,b&port=1,2",
    ],
)
def test_several_hosts_reach_postgresqls_programs_with_the_password_apart(url):
    address, password = libpq_address(url)
    found = conninfo_to_dict(address)
    assert (found["host"], found["port"], found["dbname"]) == ("a,b", "1,2", "d")
    assert found["target_session_attrs"] == "read-write"
    assert (password, "password" in found) == ("p@ss", False)


def test_the_url_overrides_a_default():
    found = parameters("postgresql://a,b/d?connect_timeout=60&target_session_attrs=standby")
    assert (found["connect_timeout"], found["target_session_attrs"]) == ("60", "standby")


@pytest.mark.parametrize(
    "url",
    [
        "host=a password=hunter2",
        "postgresql://u:hunter2@a:port/d",
        "postgresql://u:hunter2%zz@a/d",
        "postgresql://u:x@hunter2@a/d",
        "postgresql://u:hunter2@a/d?misspelt=1",
        "postgresql://u:hunter2@/d?host=a&host=b",
    ],
)
def test_a_wrong_url_is_refused_without_being_quoted(url):
    with pytest.raises(SetupError, match="must be like") as refusal:
        parameters(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("given", "turned"),
    [
        ({"host": "a,b,c", "port": "1,2,3"}, {"host": "b,c,a", "port": "2,3,1"}),
        ({"host": "b,b", "port": "1,2"}, {"host": "b,b", "port": "2,1"}),
        ({"host": "a,b", "port": "2"}, {"host": "b,a", "port": "2"}),
        ({"host": "b"}, {"host": "b"}),
    ],
)
def test_the_server_that_answered_is_tried_first(given, turned):
    assert starting_with(given, "b", 2) == turned
