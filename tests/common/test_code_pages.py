import io

import pytest

from gbsflow.common.code_pages import detect_code_page


def detect(data):
    return detect_code_page(io.BytesIO(b"Id,Name\r\n1," + data + b"\r\n"))


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", "Jürgen Groß,Düsseldorf"),
        ("cp1252", "Irène,Liège,une lettre à son frère"),
        ("cp1252", "Ibáñez,Logroño"),
        ("cp1252", "“Yours truly” – Ann’s copy,£12"),
        ("cp1252", "José,Ramón,János,László,Günther,Peña,Hélène,Sándor,Dürer,Andrés"),
        ("cp1250", "Bolesław Leśmian,Kraków,Gdańsk"),
        ("cp1250", "Bedřich Smetana,Litomyšl,Božena Němcová"),
        ("cp1251", "Анна Ахматова,письмо из Ташкента"),
        ("cp1253", "Γιώργος Σεφέρης,επιστολή από τη Σμύρνη"),
        ("cp932", "樋口一葉,たけくらべ,東京の手紙"),
        ("mac-roman", "Irène,Liège,Orléans"),
    ],
)
def test_a_code_page_is_detected(codec, text):
    data = text.encode(codec)
    assert data.decode(detect(data).name) == text


@pytest.mark.parametrize(
    "data", ["Irène,".encode() + "Liège".encode("cp1252"), "Irè".encode()[:-1], b"a\x81\x8d\x7f"]
)
def test_mixed_cut_or_senseless_bytes_have_no_code_page(data):
    assert detect(data) is None
