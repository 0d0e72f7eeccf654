from tests.support.little_book import PORTFOLIO, tables


def test_once_there_is_an_administrator_only_one_adds_users(world):
    world.add_treasury()
    world.ok("users", "add", "root", "--role", "admin")
    assert "--user" in world.refused("users", "add", "extra", "--role", "treasury")
    assert "takes the role admin" in world.refused(
        "users", "add", "extra", "--role", "treasury", "--user", "planner"
    )
    world.ok("users", "add", "extra", "--role", "treasury", "--user", "root")
    assert "only administrator" in world.refused("users", "disable", "root", "--user", "root")


def test_names_are_one_person_in_any_letter_case(world):
    world.add_treasury()
    assert "already a user named planner" in world.refused(
        "users", "add", "Planner", "--role", "auditor"
    )


def test_a_wrong_password_an_unknown_name_and_a_disabled_user_get_one_answer(world):
    world.load(**tables())
    world.add_treasury()
    world.ok("users", "disable", "approver")
    answers = {
        world.run("pay", "plan", PORTFOLIO, "--user", "planner", CAMARA_PASSWORD="wrong").err,
        world.refused("pay", "plan", PORTFOLIO, "--user", "nobody"),
        world.refused("pay", "plan", PORTFOLIO, "--user", "approver"),
    }
    assert answers == {"Error: The user name or the password is wrong.\n"}


def test_a_password_can_be_changed_and_given_in_a_file(world, tmp_path):
    world.load(**tables())
    world.add_treasury()
    (file := tmp_path / "secret").write_text("una contraseña nueva\r\n", encoding="utf-8")
    assert (
        world.run(
            "users", "password", "planner", "--user", "planner", CAMARA_NEW_PASSWORD_FILE=file
        ).status
        == 0
    )
    world.refused("pay", "plan", PORTFOLIO, "--user", "planner")
    assert (
        world.run("pay", "plan", PORTFOLIO, "--user", "planner", CAMARA_PASSWORD_FILE=file).status
        == 0
    )


def test_a_short_password_is_refused(world):
    assert (
        "12 to"
        in world.run(
            "users", "add", "someone", "--role", "auditor", CAMARA_NEW_PASSWORD="short"
        ).err
    )
    assert world.json("users", "list") == []
