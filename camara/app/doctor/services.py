"""What the doctor tries outside the house: the banks, the PAC, the SAT, mail and market data."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from functools import partial

from camara.app import fetching
from camara.app.banks import bank_of, file_options, file_reader, keyring, sftp_target
from camara.app.doctor.findings import Finding, Outcome, attempt
from camara.app.installation import Installation
from camara.app.invoicing import connect_pac, load_csd, sat_of
from camara.app.mailing import mail_server
from camara.config.settings import Bank, Cenace, OpenPgp, Settings
from camara.core.calendar import DAY, Span
from camara.core.errors import SetupError, UnavailableError
from camara.core.messages import counted, say
from camara.integrations import sftp, smtp
from camara.integrations.cfdi.certificates import read_certificates
from camara.invoicing.stamping import refuse_unfit_csd
from camara.registry.bank_accounts import bank_accounts

Check = Callable[[Installation], Iterator[Finding]]
_NO_SUCH_CFDI = "00000000-0000-4000-8000-000000000000"
_DAYS_ASKED_FOR = 7


def _unless_shadow(name: str, check: Check) -> Check:
    unreached = Finding(name, Outcome.NOT_TRIED, say("A shadow installation does not reach it."))
    return lambda here: iter([unreached]) if here.settings.is_shadow else check(here)


def _banks(here: Installation) -> Iterator[Finding]:
    yield attempt(
        say("trust accounts"), partial(_accounts, here), say("See [banks] in camara.toml.")
    )
    for name, bank in here.settings.banks.items():
        if bank.channel == "manual":
            text = say("A person carries its files, so only a small run can prove their layout.")
            yield Finding(say("bank {}", name), Outcome.NOT_TRIED, text)
        else:
            yield from _bank(here.settings, name, bank)
        check = say("bank {}: OpenPGP", name)
        if bank.pgp:
            advice = say("Check the keys and the passphrase under [banks.{}.pgp].", name)
            yield attempt(check, partial(_openpgp, here.settings, bank.pgp), advice)
        else:
            advice = say("Ask the bank whether it wants its files signed.")
            yield Finding(check, Outcome.NOT_TRIED, say("It is not set up."), advice)


def _accounts(here: Installation) -> str:
    if not here.settings.banks:
        raise SetupError("No bank is set up. Add one under [banks] in camara.toml.")
    file_reader(here.settings)
    for name in here.settings.banks:
        file_options(here.settings, name)
    with here.database.snapshot() as tx:
        own = bank_accounts(tx)
    for account in (each for each in own if bank_of(here.settings, each.clabe) is None):
        raise SetupError("No bank in camara.toml keeps the account {}.", account.clabe)
    return say("Each of the {} has one bank in the settings.", counted(len(own), "account"))


def _bank(settings: Settings, name: str, bank: Bank) -> Iterator[Finding]:
    links: list[sftp.SftpLink] = []
    advice = say("Check [banks.{}] against what the bank gave you.", name)
    with ExitStack() as stack:

        def log_in() -> str:
            links.append(stack.enter_context(sftp.connect(sftp_target(settings, bank))))
            return say("{} showed the pinned host key, and let {} in.", bank.host, bank.username)

        def uploads() -> str:
            links[0].check_upload_folder()
            return say(
                "{} is there. Nothing was written, so only a run proves it.", bank.upload_folder
            )

        def downloads() -> str:
            files = counted(len(links[0].incoming()), "file")
            return say("Listed {}, which has {}. None was fetched.", bank.download_folder, files)

        yield attempt(say("bank {}: host key and login", name), log_in, advice)
        for check, trial in (
            (say("bank {}: upload folder", name), uploads),
            (say("bank {}: download folder", name), downloads),
        ):
            unreached = Finding(check, Outcome.NOT_TRIED, say("It takes a login."), advice)
            yield attempt(check, trial, advice) if links else unreached


def _openpgp(settings: Settings, keys: OpenPgp) -> str:
    with keyring(settings, keys) as ring:
        ring.check()
    return say("Signed a text, encrypted it for the bank and for us, and decrypted it.")


def _csd(here: Installation) -> Iterator[Finding]:
    context, advice = here.context(), say("Get a new one from the SAT, and set it under [cfdi].")
    days_left: list[int] = []

    def trial() -> str:
        csd = load_csd(here.settings, here.settings.cfdi)
        refuse_unfit_csd(context, csd)
        days_left.append((csd.valid_until.date() - context.today).days)
        return say("Opened {}, which is the house's until {}.", csd.number, csd.valid_until.date())

    found = attempt(say("CSD"), trial, say("Check the certificate, key and password under [cfdi]."))
    if days_left and days_left[0] <= max(context.rules.invoicing.csd_notice_days, default=0):
        found = Finding(found.check, Outcome.WARNING, found.finding, advice)
    yield found


def _authorities(here: Installation) -> Iterator[Finding]:
    settings, check = here.settings, say("the SAT's certificates")
    advice = say("Get them from the SAT, and list them as `authorities` under [cfdi].")

    def trial() -> str:
        found = [
            n for path in settings.cfdi.authorities for n in read_certificates(settings.read(path))
        ]
        return say("Read {}.", counted(len(found), "certificate"))

    if settings.cfdi.authorities:
        yield attempt(check, trial, advice)
    else:
        text = say("None is set, so who issued a party's CSD is not checked.")
        yield Finding(check, Outcome.WARNING, text, advice)


def _pac(here: Installation) -> Iterator[Finding]:
    def trial() -> str:
        with connect_pac(here.settings) as pac:
            pac.check_login()
        return say("It accepted the login. Nothing was stamped.")

    yield attempt(say("PAC"), trial, say("Check the url, username and password under [pac]."))


def _sat(here: Installation) -> Iterator[Finding]:
    ask, check = sat_of(here.settings), say("the SAT's status service")
    advice, rfc = say("Set sat_status_url under [cfdi]."), here.settings.house.rfc

    def trial() -> str:
        assert ask
        return say(
            "Asked about a made-up CFDI, and it said: {!t}.",
            ask(_NO_SUCH_CFDI, rfc, rfc, Decimal(1)),
        )

    unset = say("It is not set, so a CFDI that its party has cancelled would be paid.")
    yield attempt(check, trial, advice) if ask else Finding(check, Outcome.WARNING, unset, advice)


def _mail(here: Installation) -> Iterator[Finding]:
    mail, advice = here.settings.mail, say("See [mail] in camara.toml.")

    def trial() -> str:
        assert mail
        with smtp.connect(mail_server(here.settings, mail)):
            return say("{} took the connection and any login. No mail was sent.", mail.host)

    unset = Finding(
        say("mail"), Outcome.NOT_TRIED, say("It is not set up, so nobody is mailed."), advice
    )
    yield attempt(say("mail"), trial, advice) if mail else unset


def _market_data(here: Installation) -> Iterator[Finding]:
    """A public service is asked only if the settings show that the house uses it."""
    settings, today = here.settings, here.context().today
    days = Span(today - DAY * _DAYS_ASKED_FOR, today)
    for check, section, is_used, replies in (
        (
            "CENACE",
            "cenace",
            "prices" in settings.jobs.fetch or settings.cenace.url != Cenace().url,
            partial(fetching.price_replies, here, "MDA", days, attempts=1),
        ),
        (
            "Banxico",
            "banxico",
            "indices" in settings.jobs.fetch or settings.banxico.token,
            partial(fetching.index_replies, here, days, attempts=1),
        ),
        *(
            (
                n.name,
                n.name.lower(),
                n.is_set_up(settings),
                partial(n.replies, here, days, attempts=1),
            )
            for n in fetching.PUBLISHERS[1:]
        ),
    ):
        if is_used:
            yield attempt(
                check, partial(_first_page, replies), say("See [{}] in camara.toml.", section)
            )
        else:
            advice = say("Import its files, or set `fetch` under [jobs].")
            yield Finding(check, Outcome.NOT_TRIED, say("Nothing is fetched from it."), advice)


def _first_page(replies: Callable[[], Iterator[object]]) -> str:
    if next(replies(), None) is None:
        raise UnavailableError("It answered, with no value for the last week.")
    return say("Read a page of the last week. It was not stored.")


CHECKS: tuple[Check, ...] = (
    _unless_shadow(say("banks"), _banks),
    _unless_shadow(say("CSD"), _csd),
    _authorities,
    _unless_shadow(say("PAC"), _pac),
    _unless_shadow(say("the SAT's status service"), _sat),
    _unless_shadow(say("mail"), _mail),
    _market_data,
)
