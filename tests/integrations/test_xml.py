import pytest

from camara.core.errors import InputError
from camara.integrations.xml import MAX_DEPTH, parse_xml


def document(declared):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    return f"{declaration}<a>Cañón</a>"


@pytest.mark.parametrize("declared", [None, "UTF-8", "UTF-16", "ISO-8859-1", "us-ascii"])
@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_is_read_whatever_the_declaration_says(declared, saved):
    assert parse_xml(document(declared).encode(saved)).text == "Cañón"


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "windows-1252", "ISO-8859-15", "cp850"])
def test_a_declared_code_page_is_read(encoding):
    assert parse_xml(document(encoding).encode(encoding)).text == "Cañón"


def test_windows_punctuation_is_read_in_a_file_declared_as_latin_1():
    assert parse_xml(b"<?xml version='1.0' encoding='latin1'?><a>\x93s\xed\x94</a>").text == "“sí”"


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "klingon", "unicode_escape"])
def test_a_code_page_that_is_not_declared_is_not_guessed(declared):
    with pytest.raises(InputError, match="line 2: byte 0xF1 is not valid UTF-8"):
        parse_xml(document(declared).encode("latin-1"))


def test_padding_is_ignored_and_lines_keep_their_numbers():
    root = parse_xml(b"\r\n\n  " + document("UTF-8").encode() + b"\r\n\x1a\x00")
    assert (root.text, root.sourceline) == ("Cañón", 4)


def test_comments_and_instructions_do_not_cut_a_text():
    root = parse_xml(b"<a>1<!-- x -->0<?pi y?>0<![CDATA[.5]]>&#48;</a>")
    assert (root.text, len(root)) == ("100.50", 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("prolog", ["", "<?xml version='1.0'?>\n<!-- c --><?pi?> "])
def test_a_doctype_is_refused(prolog, encoding):
    with pytest.raises(InputError, match="DOCTYPE"):
        parse_xml(f'{prolog}<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'.encode(encoding))


def test_a_text_may_mention_a_doctype():
    assert parse_xml(b"<!-- <!DOCTYPE --><a><![CDATA[<!DOCTYPE]]></a>").text == "<!DOCTYPE"


def test_size_is_limited():
    assert parse_xml(b"<a/>", max_bytes=4).tag == "a"
    with pytest.raises(InputError, match="has 5 bytes, and the limit is 4"):
        parse_xml(b"<ab/>", max_bytes=4)


@pytest.mark.parametrize("depth", [MAX_DEPTH + 1, 5000])
def test_nesting_is_limited(depth):
    assert len(list(parse_xml(b"<a>" * MAX_DEPTH + b"</a>" * MAX_DEPTH).iter())) == MAX_DEPTH
    with pytest.raises(InputError, match="more than 64 deep"):
        parse_xml(b"<a>" * depth + b"</a>" * depth)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \n", "is empty"),
        (b"<a>\n<b>1</b>\n<b>", "not well-formed XML.*line 3"),
        (b"<a>&nbsp;</a>", "nbsp"),
        (b"<a/><a/>", "Extra content"),
        (b"a,b\n1,2\n", "not well-formed XML"),
        ("<a/>".encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        parse_xml(data)
