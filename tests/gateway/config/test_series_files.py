"""Series files, as people and spreadsheets save them."""

import pytest

from gateway.config.errors import ConfigError
from gateway.config.loading import parse_config

CALL, PUT = "XYZ301220C00100000", "XYZ310117P00102500"
HEADER = "root,expiry,right,strike\n"
TABLE = f"{HEADER}XYZ,2030-12-20,C,100\nXYZ,2031-01-17,P,102.5\n"

SAME = {
    "table": TABLE,
    "utf-8-bom": TABLE.encode("utf-8-sig"),
    "utf-16-tabs": TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code-page-title": f"S\xe9ries cot\xe9es\n\n{TABLE}".encode("cp1252"),
    "continental": "sep=;\nRoot;Expiry;Right;Strike\nXYZ;20.12.2030;C;100,00\nXYZ;17.01.2031;P;102,5\n;;;\n",
    "american": 'Type,Strike Price,Ticker,Expiration,Bid\nCall,$100.00,xyz,12/20/2030,\nput,102.5,XYZ,"Jan 17, 2031",1',
    "three-decimals": f"{HEADER}XYZ, 20301220, C, 100.000,\nXYZ, 2031-01-17 00:00:00, P, 102.500,\n",
    "symbols": f"{CALL}\n{PUT}",
    "padded": f'# mine\r\nXYZ   301220C00100000 \r\n\r\n"xyz\xa0\xa0\xa0310117p00102500"\r\n{CALL}\r\n',
    "symbol-column": f"Bid,Symbol,Expiry,Strike\n1.00,{CALL},2030-12-20,100\n2.00,{PUT},2031-01-17,102.5\n",
}
REFUSED = [
    (f"{TABLE}XYZ,2031-02-30,C,1\n", "line 4: 2031-02-30 is not a date"),
    (f"\n# note\n{HEADER}\nXYZ,02/07/2031,C,1\n", "line 5: 02/07/2031 could have the day or the month first"),
    (f"{HEADER}XYZ,47837,C,1\n", "line 2: 47837 is not a date"),
    (f"{TABLE}XYZ,2030-12-20,X,1\n", "line 4: X is neither"),
    (f"{TABLE}XYZ,2030-12-20,C,102,5\n", "line 4: it has more cells than the header"),
    (f'{TABLE}XYZ,2030-12-20,C,"1,250"\n', "line 4: the comma in 1,250"),
    (f"{HEADER}XYZ,2030-12-20,C,1.250\n".replace(",", ";"), "line 2: the point in 1.250"),
    (f'{HEADER}XYZ,2030-12-20,C,1.250\nXYZ,2030-12-20,C,"7,5"\n', "line 2: the point in 1.250"),
    (f"{TABLE}XYZ,2030-12-20,C,1.03E+02\n", "line 4: 1.03E+02 is not a strike"),
    (f"{TABLE}#N/A,2030-12-20,C,1\n", "line 4: #N/A is not a root"),
    (f"{TABLE}Total,,,202.5\n", "line 4: the expiry is missing"),
    (f'{HEADER}"XYZ,2030-12-20,C,1\nXYZ,2030-12-20,C,2\n', "line 2: the expiry is missing"),
    ("root,expiry,strike\nXYZ,2030-12-20,1\n", "line 1: the header has no right column"),
    (f"XYZ301220C100\n{CALL}\n", "line 1: XYZ301220C100 is not an OSI symbol"),
    (f"O:{CALL}\n{PUT}\n", f"line 1: O:{CALL} is not an OSI symbol"),
    (f"{CALL},{PUT}\n", "line 1: there is more than one symbol"),
    (f"{CALL}\nXYZ301220C00000000\n", "line 2: XYZ301220C00000000 has a strike of 0"),
    (f"{CALL}\nXYZ300230C00100000\n", "line 2: 300230 in XYZ300230C00100000 is not a date"),
    (HEADER, "it lists no series"),
    ("", "it is empty"),
    (b"PK\x03\x04", "it is a spreadsheet"),
]


def read(folder, data):
    (folder / "s.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    [listed] = parse_config('[listings]\nfiles = ["s.csv"]', folder).setup.settings.classes
    return listed.series


@pytest.mark.parametrize("name", SAME)
def test_each_form_gives_the_same_series(tmp_path, name):
    assert read(tmp_path, SAME[name]) == (CALL, PUT)


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_a_bad_or_ambiguous_row_is_named(tmp_path, data, words):
    with pytest.raises(ConfigError) as raised:
        read(tmp_path, data)
    assert str(raised.value).startswith(f"listings.files: s.csv: {words}")
