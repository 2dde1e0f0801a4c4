import pytest

from partrev.base.text import decoded, in_encoding, narrowed, utf8_with_latin1

TABLES = [
    "part;cost\na;1 €\nb;$2\n",
    "part\tcost\towner\nécrou\t769€\t90°\n",
    "pièce;quantité;coût de reprise\nécrou;3;4\n",
    "Prices in €\nTeil;Stückkosten\nGehäuse;4,50\n",
    "part,stock,owner\n" + "plate,1,Ann\n" * 2000 + "pin,2,Zoë\n",
]


@pytest.mark.parametrize("table", TABLES, ids=range(len(TABLES)))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_table_reads_as_it_was_typed(table, encoding, line_end):
    assert decoded(table.replace("\n", line_end).encode(encoding)) == table


def test_the_fixed_rules():
    assert decoded(b"Ma\xdf \x80\r\n") == decoded("Maß €\r".encode("utf-16")) == "Maß €\n"
    assert in_encoding(b"\xe0", "cp1251") == "\u0430" and in_encoding(b"\xe0", "no such") == "à"
    assert utf8_with_latin1("€ ".encode() + b"\xe9") == "€ é"
    assert narrowed("ISO-é".encode("utf-16-be"), "ISO-") == "ISO-é".encode()
    assert narrowed(b"\0\0mesh\xff", "ISO-") == b"\0\0mesh\xff"
