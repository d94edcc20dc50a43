"""Series files, as people and spreadsheets save them."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.loading import parse_config
from support.shell import run

CALL, PUT = "XYZ301220C00100000", "XYZ310117P00102500"
HEADER = "root,expiry,right,strike\n"
TABLE = f"{HEADER}XYZ,2030-12-20,C,100\nXYZ,2031-01-17,P,102.5\n"


def zipped(text):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("chain.csv", text)
    return data.getvalue()


SAME = {
    "gzip": gzip.compress(TABLE.encode("utf-16")),
    "bzip2": bz2.compress(TABLE.encode()),
    "xz": lzma.compress(TABLE.encode()),
    "zip": zipped(TABLE),
    "spreadsheet": f"{HEADER}XYZ,47837,C,1.00E+02\nXYZ,47865.0,P,102.49999999999999\n",
    "thousandths": f'{HEADER}XYZ,301220,C,00100000\nXYZ,310117,P,="00102500"\n',
    "unpadded-thousandths": "ticker,exdate,cp_flag,strike_price\nXYZ,20DEC2030,C,100000\nXYZ,17JAN2031,P,102500\n",
    "fix": "Symbol,MaturityDate,PutOrCall,StrikePrice\nXYZ,20301220,1,100\nXYZ,20310117,0,102.5\n",
    "is-put": "root,expiry,is_put,strike\nXYZ,12/20/30,False,100\nXYZ,Fri Jan 17 2031,True,102.5\n",
    "type-is-not-the-right": "Sym,Type,[EXP],P/C,Strike ($)\nXYZ,OPT,20301220,C,100\nXYZ,OPT,20310117,P,102.5\n",
    "totals": f"Chain\n{TABLE}{HEADER}Total,,,202.5\nXYZ,,,,7\nDownloaded on 3 June 2030\n".replace("e\n", "e,n\n"),
    "short": "XYZ301220C100\n-XYZ310117P102.5\n.XYZ301220C100\nXYZ_011731P102.5\n(4 rows)\n",
    "brokers": f"O:{CALL}\nXYZ 01/17/2031 102.50 P\nXYZ 20DEC30 100 C\n",
    "vague-headers": f"side,k,kind,symbol,hedge\n1,3,P,{CALL},{PUT}\n1,3,C,{PUT},{CALL}\n",
    "title-as-wide-as-the-rows": f"sep=;\n{CALL}|1\n{PUT}|2\n",
    "unknown-header": f"Px,Instrument\n1,{CALL}\n2,XYZ\n3,{PUT}\n",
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
    (f"{HEADER}XYZ,4783,C,1\n", "line 2: 4783 is not a date"),
    (f"{HEADER}XYZ,17837,C,1\n", "line 2: 17837 is outside the years"),
    (f"{TABLE}XYZ,2030-12-20,X,1\n", "line 4: X is neither"),
    (f"{TABLE}XYZ,2030-12-20,C,102,5\n", "line 4: it has more cells than the header"),
    (f'{TABLE}XYZ,2030-12-20,C,"1,250"\n', "line 4: the comma in 1,250"),
    (f"{HEADER}XYZ,2030-12-20,C,1.250\n".replace(",", ";"), "line 2: the point in 1.250"),
    (f'{HEADER}XYZ,2030-12-20,C,1.250\nXYZ,2030-12-20,C,"7,5"\n', "line 2: the point in 1.250"),
    (f"{TABLE}XYZ,2030-12-20,C,1.03E+09\n", "line 4: 1.03E+09 is not a strike"),
    (f"{TABLE}#N/A,2030-12-20,C,1\n", "line 4: #N/A is not a root"),
    (f"{TABLE}XYZ,,,202.5\n", "line 4: the expiry is missing"),
    (f'{HEADER}"XYZ,2030-12-20,C,1\nXYZ,2030-12-20,C,2\n', "line 2: a quotation mark is left open"),
    ("root,expiry,strike\nXYZ,2030-12-20,1\n", "line 1: the header has no right column"),
    (f"XYZ301220C0010000\n{CALL}\n", "line 1: XYZ301220C0010000 is not an OSI symbol"),
    (f"{CALL}\nXYZ301220C10000\n", "line 2: XYZ301220C10000 is not an OSI symbol"),
    (f"{TABLE}XYZ 2030-12-20 C 105\n", "line 4: XYZ 2030-12-20 C 105 is not a root"),
    (f"{TABLE}XYZ,2030-12-20,C,100000\n", "line 4: 100000 is not a strike"),
    (f"{HEADER}X,1/17/2031,C,1\nX,17/1/2031,C,1\nX,2/7/2031,C,1\n", "line 4: 2/7/2031 could have"),
    (gzip.compress(TABLE.encode())[:-12], "it is damaged or cut short"),
    (b"\x28\xb5\x2f\xfd", "it is packed with Zstandard"),
    (f"{CALL},{PUT}\n", "line 1: there is more than one symbol"),
    (f"{CALL}\nXYZ301220C00000000\n", "line 2: XYZ301220C00000000 has a strike of 0"),
    (f"{CALL}\nXYZ300230C00100000\n", "line 2: 300230 in XYZ300230C00100000 is not a date"),
    (HEADER, "it lists no series"),
    ("", "it is empty"),
    (b"PK\x03\x04", "it is a spreadsheet"),
]


PAIR = ("XYZ301220C00100000", "XYZ301220P00100000")
READ = {
    f"osi,underlying,expiry,right,strike\nXYZ7{CALL[3:]},XYZ,2030-12-20,C,100\n": (f"XYZ7{CALL[3:]}",),
    "underlying_symbol,root,expiration,strike,option_type\n^SPX,SPXW,20301220,5000,P\n": ("SPXW301220P05000000",),
    f"{HEADER}X,2/7/2031,C,1\nX,1/17/2031,C,1\n": ("X310207C00001000", "X310117C00001000"),
    f"{HEADER}X,2/7/2031,C,1\nX,17/1/2031,C,1\n": ("X310702C00001000", "X310117C00001000"),
    f"{HEADER}NDX,20301220,C,20000\n": ("NDX301220C20000000",),
    f"{HEADER}SUM,20301220,C,20\n": ("SUM301220C00020000",),
    'root,expiry,right,strike,bid\nSPX,20301220,C,"5,000",1.05\n': ("SPX301220C05000000",),
    "root,expiry,right,strike,stock price\nXYZ,20301220,C,45000,44.1\n": ("XYZ301220C00045000",),
    "symbol,expiry,strike\nXYZ140816C00100000,2014-08-15,100\n": ("XYZ140816C00100000",),
    "Root,Expiry,Strike,Type,Bid,Type,Bid\nXYZ,20301220,100,Call,1,Put,1\n": PAIR,
    f"Expiration Date,Calls,Bid,Strike,Puts,Bid\nFri Dec 20 2030,{PAIR[0]},1,100,{PAIR[1]},1\n": PAIR,
    "[ROOT], [EXPIRE_DATE], [C_BID], [STRIKE], [P_BID]\nXYZ, 2030-12-20, 1, 100, 1\n": PAIR,
    "Puts,,,,Calls\nBid,Root,Expiry,Strike,Bid\n1,XYZ,20301220,100,1\n": PAIR[::-1],
    "Symbol,Underlying,Expiry,Type,Strike\nXYZ7,XYZ,20301220,Call,100\n": (f"XYZ7{CALL[3:]}",),
    "Underlying,Class,Expiry,Type,Strike\nXYZ,XYZW,20301220,C,100\n": (f"XYZW{CALL[3:]}",),
    "Class,Symbol,Expiry,Type,Strike\nXYZW,XYZ,20301220,C,100\n": (f"XYZW{CALL[3:]}",),
    "symbol,exdate,cp_flag,strike,ticker\nXYZW 301220C100000,20301220,C,100,XYZ\n": (f"XYZW{CALL[3:]}",),
    "Security,Underlying,Expiry,Type,Strike\nXYZW US 12/20/30 C100 Index,XYZ,20301220,C,100\n": (f"XYZW{CALL[3:]}",),
    "Name,Underlying,Class,Expiry,Type,Strike\nFORD MOTOR CALL,F,Fund,20301220,C,100\n": (f"F{CALL[3:]}",),
}
# A file, what its refusal says, a key that settles it, and what is then listed.
SETTLED = [
    (f"{HEADER}X,2/7/2031,C,1\n", "set date_order", 'date_order = "day-first"', "X310702C00001000"),
    (f"{HEADER}X,20301220,C,45000\n", "set strike_unit", 'strike_unit = "thousandths"', "X301220C00045000"),
    (f'{HEADER}X,20301220,C,"1,250"\n', "set decimal_mark", 'decimal_mark = "point"', "X301220C01250000"),
    ("root,expiry,call_put,strike\nXYZ,20301220,0,100\n", "set call_is", "call_is = 0", CALL),
    ("expiry,right,strike\n20301220,C,100\n", 'set root = "XYZ"', 'root = "XYZ"', CALL),
    ("root,right,strike\nXYZ,C,100\n", "set expiry = ", "expiry = 2030-12-20", CALL),
    ("root,expiry,right,Basis\nXYZ,20301220,C,100\n", "columns = { strike", 'columns = { strike = "basis" }', CALL),
    ("XYZ,20301220,C,100\n", "columns = {", "columns = { root = 1, expiry = 2, right = 3, strike = 4 }", CALL),
    (f"osi,strike\n{CALL},105\n", f'"osi" has {CALL}, but column 2', 'columns = { strike = "" }', CALL),
    (f"osi,type\n{CALL},put\n", 'but column 2 "type" has put', 'columns = { right = "" }', CALL),
    (f"osi,exp\n{CALL},20301221\n", 'but column 2 "exp" has 20301221', 'columns = { expiry = "" }', CALL),
    (f"{HEADER[:-1]},strk\nXYZ,20301220,C,95,100\n", "or { strike = 5 }", "columns = { strike = 5 }", CALL),
    ("Underlying,Symbol,Expiry,Type,Strike\nXSP,XYZ,20301220,C,100\n", "{ root = 2 }", "columns = { root = 2 }", CALL),
]


def read(folder, data, table='files = ["s.csv"]'):
    (folder / "s.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    [listed] = parse_config(f"[listings]\n{table}", folder).setup.settings.classes
    return listed.series


@pytest.mark.parametrize("name", SAME)
def test_each_form_gives_the_same_series(tmp_path, name):
    assert read(tmp_path, SAME[name]) == (CALL, PUT)


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_a_bad_or_ambiguous_row_is_named(tmp_path, data, words):
    with pytest.raises(ConfigError) as raised:
        read(tmp_path, data)
    assert str(raised.value).startswith(f"listings.files: s.csv: {words}")


@pytest.mark.parametrize("text", READ)
def test_a_chain_is_read_as_its_whole_columns_show(tmp_path, text):
    assert read(tmp_path, text) == READ[text]


@pytest.mark.parametrize(("text", "words", "key", "symbol"), SETTLED, ids=[each[2] for each in SETTLED])
def test_a_doubt_names_the_key_that_settles_it(tmp_path, text, words, key, symbol):
    with pytest.raises(ConfigError, match=r"s\.csv: line [12]: ") as raised:
        read(tmp_path, text)
    assert words in str(raised.value)
    assert read(tmp_path, text, f'files = ["s.csv"]\n{key}') == (symbol,)
    assert read(tmp_path, text, f'files = [{{ file = "s.csv", {key} }}]') == (symbol,)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('files = [{ file = "s.csv", rot = "X" }]', "did you mean root?"),
        ('files = ["s.csv"]\ncolumns = { strik = 4 }', "did you mean strike?"),
        ('files = ["s.csv"]\ncolumns = { strike = "K" }', "has no such column"),
        ('files = ["s.csv"]\ndate_order = "day-first"', "line 2: 12/20/2030 in column 2"),
    ],
)
def test_a_key_that_does_not_fit_is_refused(tmp_path, table, words):
    with pytest.raises(ConfigError) as raised:
        read(tmp_path, f"{HEADER}XYZ,12/20/2030,C,100\n", table)
    assert words in str(raised.value)


def test_check_says_how_a_file_was_read(tmp_path):
    rows = "X,2/7/2031,1,00045000\nX,1/17/2031,0,00045000\nTotal,,,\n"
    (tmp_path / "s.csv").write_text(f"My chain\nTicker,Exp Date,Put or Call,Strike\n{rows}")
    (tmp_path / "v.toml").write_text('[listings]\nfiles = ["s.csv"]')
    lines = run("check", tmp_path / "v.toml").output.splitlines()
    assert [line.removeprefix("file s.csv: ") for line in lines if line.startswith("file")] == [
        "2 series; rows read: 2; passed over: 2 (1 title, 1 total from line 5)",
        'underlying: column 1 "Ticker"',
        'expiry: column 2 "Exp Date"',
        'right: column 3 "Put or Call"',
        'strike: column 4 "Strike"',
        'dates in column 2 "Exp Date" are month-first, as its other rows show',
        "strikes are in thousandths, as they have OSI's eight digits",
        "1 is a call and 0 a put, as in FIX",
    ]


@pytest.mark.parametrize("header", ["C_BID,STRIKE,P_BID", "Bid,Strike,Bid"])
def test_one_expirys_calls_and_puts_need_only_their_strikes(tmp_path, header):
    assert read(tmp_path, f"{header}\n5,100,1\n", 'files = ["s.csv"]\nroot = "XYZ"\nexpiry = 2030-12-20') == PAIR


def test_a_weekly_root_is_told_apart_however_far_down_it_first_comes(tmp_path):
    rows = "XYZ,XYZ,20301220,C,100\n" * 500 + "XYZ,XYZW,20301220,C,100\n"
    (tmp_path / "s.csv").write_text(f"Underlying,Symbol,Expiry,Type,Strike\n{rows}")
    classes = parse_config('[listings]\nfiles = ["s.csv"]', tmp_path).setup.settings.classes
    assert [each.series for each in classes] == [(CALL,), (f"XYZW{CALL[3:]}",)]
