"""A house with something on every page, and a real value for each parameter of a path."""

from camara import archive
from camara.sandbox.book import clabe_of
from tests.risk.test_credit_reports import year
from tests.support import little_book as book
from tests.support.auction import BANDS, OFFERS, rows
from tests.support.ceps import cep
from tests.support.little_book import PORTFOLIO
from tests.support.safety_net import curves, udis
from tests.support.treasury import G001, Treasury

ROLES = {
    "admin": ("admin", None),
    "treasury": ("treasury", None),
    "auditor": ("auditor", None),
    "participant": ("participant", "G001"),
}


def busy_house(site):
    world = site.world
    treasury = Treasury(world)
    treasury.transfer(None, "123.45")
    treasury.collect()
    treasury.pay()
    world.ok("cfdi", "stamp")
    paid = world.bank.payments()[0]
    proof = cep(paid.tracking_key, paid.payer_clabe, paid.payee_clabe, paid.amount, paid.concept)
    world.ok("import", world.write(cep=proof.decode()))
    world.ok("accounts", "change", "G002", clabe_of("072", 5), "--user", "planner")
    world.load(udis=udis(), curves=curves(900, "2020-02-24"), year=book.table(year("G001")))
    world.ok("credit", "report", "G001", "--user", "planner")
    world.ok("sandbox", "deposit", PORTFOLIO, "C001", 5_000_000, "--concept", "GARANTIA 004")
    world.today = "2020-03-06"
    world.ok("jobs", "run")
    world.ok("letters", "issue", PORTFOLIO, "--on", "2020-02-29", "--user", "planner")
    site.refresh()
    for name, (role, party) in ROLES.items():
        site.add(name, role, party)
    tables = rows(OFFERS, "A,G009,0,100,0,1"), rows(BANDS, "S001,energy,100,5")
    files = [("files", (f"{number}.csv", each)) for number, each in enumerate(tables)]
    assert site.with_token("treasury").write("/auctions/award", None, files).json()["winners"]
    [(uuid, sha256)] = world.sql("SELECT uuid, xml FROM cfdi_accepted WHERE fuf = :f", f=G001)
    # Its document is a file that the archive has, so that one hash serves every route.
    with world.database.snapshot() as tx:
        dossier = [("documents", ("acta.csv", archive.fetch(tx, sha256)))]
    seller = site.with_token("participant")
    asked = seller.write("/me/requests/new/credit", None, dossier, consent="yes")
    return {
        "portfolio": PORTFOLIO.replace("/", "-"),
        "party": "G001",
        "fuec": G001[:-1],
        "folio": G001,
        "uuid": uuid,
        "sha256": sha256,
        "period": "2020-03",
        "order": treasury.orders()[0]["order"],
        "line": next(iter(treasury.waiting())),
        "bank_statement": "S1",
        "doubt": "00000000",
        "name": "planner",
        "language": "en",
        "account": "Assets:Bank",
        "q": "G001",
        "table": "meter",
        "format": "csv",
        "start": "2020-02-01",
        "end": "2020-02-29",
        "month": "2020-02",
        "file": "BN",
        "letter": "2",
        "finding_key": "NONE",
        "clabe": clabe_of("072", 5),
        "request": str(asked.json()["request"]),
        "tracking": "NONE",
        "year": "2020",
    } | dict.fromkeys(("run", "number", "token", "contract", "claim"), "1")
