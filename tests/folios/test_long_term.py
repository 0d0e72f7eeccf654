import pytest
from hypothesis import given
from hypothesis import strategies as st

from camara.core.errors import InputError
from camara.folios import Fuec, Fuf, Ful, find_folios, parse_folio

fuecs = st.builds(
    Fuec,
    st.booleans(),
    st.integers(2000, 2150),
    st.integers(1, 12),
    st.from_regex("[A-Z0-9]{4}", fullmatch=True),
    st.from_regex("SLP-[1-9]/20[0-9]{2}", fullmatch=True),
    st.integers(1, 999),
)
fufs = st.builds(
    lambda fuec, kind, house: fuec.document(kind, by_house=house),
    fuecs,
    st.sampled_from("FCD"),
    st.booleans(),
)
fuls = st.builds(Ful, fuecs, st.from_regex("[A-Z][0-9]{4}", fullmatch=True), st.integers(0, 30))


@given(fuecs | fufs | fuls)
def test_every_folio_round_trips(folio):
    assert parse_folio(str(folio)) == type(folio).parse(str(folio).lower()) == folio


def test_the_guides_examples_have_their_parts():
    statement = Fuec(False, 2020, 4, "XXXX", "SLP-1/2017", 1)
    assert str(statement) == "0202004XXXX117001"
    assert str(statement.document("F", by_house=True)) == "0202004CDEC117001F"
    assert str(statement.line("A0101").corrected()) == "0202004XXXX117001-A01011"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2202004XXXX117001",
        "0202013XXXX117001",
        "0202004XXXX117000",
        "0202004XXXX117001X",
        "0202004XXXX117001-A0101",
    ],
)
def test_what_is_not_a_folio_is_refused(text):
    with pytest.raises(InputError, match="is not a folio"):
        parse_folio(text)


def test_parts_that_do_not_fit_are_refused():
    with pytest.raises(InputError):
        Fuec(False, 2020, 4, "XXXX", "SLP-1/2017", 1000)


@given(fufs, st.integers(0, 18), st.text("ABC 0123456789/:"))
def test_a_folio_is_found_in_any_case_and_split_anywhere(fuf, cut, noise):
    text = str(fuf).lower()
    assert fuf in find_folios(f"{noise}{text[:cut]} \n{text[cut:]}{noise}")


def test_a_word_after_a_fuec_does_not_hide_it():
    assert Fuec.parse("0202004XXXX117001") in find_folios("0202004XXXX117001 FEBRERO")
    assert Fuf.parse("0202004XXXX117001F") in find_folios("0202004XXXX117001 FEBRERO")
