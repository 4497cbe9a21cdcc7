import codecs

import pytest

from gbsflow.common.text import open_utf8, read_unicode
from gbsflow.errors import GbsflowError
from gbsflow.source import File

TEXT = "name\r\nÉmile λόγος 👩\n"


@pytest.fixture
def decode(tmp_path):
    def decode(data, encoding=None):
        (tmp_path / "t").write_bytes(data)
        with open_utf8(File(tmp_path / "t", "t.csv"), encoding) as stream:
            return stream.read().decode()

    return decode


@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("option", [None, "cp1252"])
def test_unicode_is_recognised_whatever_the_option(decode, mark, codec, option):
    assert decode((mark + TEXT).encode(codec), option) == TEXT


@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf16_may_start_in_another_script(decode, codec):
    assert decode("Имя,name\n".encode(codec)) == "Имя,name\n"


def test_a_code_page_is_not_guessed(decode):
    data = "name\r\nBob\rÉmile\n".encode("cp1252")
    with pytest.raises(GbsflowError, match=r"t\.csv, line 3: the byte 0xC9 .*`encoding: cp1252`"):
        decode(data)
    assert decode(data, "Windows-1252") == "name\r\nBob\rÉmile\n"


def test_a_stray_byte_is_found_far_into_a_file(decode):
    with pytest.raises(GbsflowError, match=r"line 500001: .*mix encodings"):
        decode("é\r\n".encode() * 500_000 + b"Zo\xeb")


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a", "klingon", '"klingon" is not an encoding'),
        (b"a", "zip", '"zip" is not an encoding'),
        (b"PK\x03\x04\x14\0", None, "a zip archive or a workbook"),
        (codecs.BOM_UTF16_LE + b"a\0\n\0b", None, "line 2: .* is not UTF-16-LE"),
    ],
)
def test_refusals(decode, data, encoding, message):
    with pytest.raises(GbsflowError, match=message):
        decode(data, encoding)


def test_a_missing_file(tmp_path):
    with pytest.raises(GbsflowError, match="gone: cannot be read"):
        read_unicode(File(tmp_path / "gone", "gone"))
