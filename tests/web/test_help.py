from tests.support.portal import text_of


def test_only_treasury_gets_treasurys_help_and_everyone_gets_it_in_both_languages(site):
    site.add("ana", "treasury")
    ana, visitor = site.logged_in("ana"), site.visitor()
    for language, treasurys, everyones in (
        ("es", "Nunca la pague a mano", "Revisar un importe"),
        ("en", "Never pay it by hand", "Checking an amount"),
    ):
        for client in (ana, visitor):
            client.get(f"/language/{language}")
            page = text_of(client.get("/public/help"))
            assert (treasurys in page, everyones in page) == (client is ana, True)
