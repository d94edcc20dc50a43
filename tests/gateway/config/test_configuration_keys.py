"""The keys, their defaults, the example that has them all, and what a bad file is told."""

import codecs
import re
import tomllib
from pathlib import Path

import pytest
from msgspec import inspect
from msgspec.structs import asdict

from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.keys import FileKeys
from fixpit_gateway.config.loading import load_config, load_demo, parse_config
from support.shell import run

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "config" / "example.toml"
CLASS = '[[class]]\nsymbol = "XYZ"\nexpiries = [2098-12-19]\nstrikes = [100, 102.5]\n'
SESSION = '[[session]]\ncomp_id = "A"\n'


def parse(text):
    return parse_config(text, Path())


def keys_by_table():
    def struct(info):
        inner = getattr(info, "item_type", None) or getattr(info, "types", [info])[0]
        return {field.encode_name for field in inner.fields}

    return {table.encode_name: struct(table.type) for table in inspect.type_info(FileKeys).fields}


def test_the_defaults():
    config = parse(CLASS + SESSION)
    setup, settings = config.setup, config.setup.settings
    assert (setup.comp_id, setup.clock, setup.accept_unknown) == ("PHLX", "wall", False)
    assert (settings.seed, settings.opening, settings.default_routing) == (1, "immediate", "DNR")
    assert (config.fsync, config.api_token, config.bots.enabled, config.tls) == (False, None, False, None)
    assert (config.host, config.fix_port, config.http_port, config.data_dir) == ("127.0.0.1", 9878, 9879, "fixpit-data")
    assert list(asdict(settings.timers).values()) == [200, 500, 1000, 500, 500, 3000, 100]
    [listed], [session] = settings.classes, setup.sessions
    assert (listed.increments, listed.mini, listed.specialist, listed.market_makers) == ("penny", False, "", ())
    assert {key: value for key, value in asdict(session).items() if value} == {
        "comp_id": "A",
        "dialect": "phlx",
        "notices": True,
    }


def test_every_value_arrives_where_it_is_used():
    config = parse(f"""
        [venue]
        comp_id = "EX"
        clock = "manual"
        start_time = 2030-06-03T10:00:00.25-04:00
        seed = 9
        opening = "schedule"
        default_routing = "FIND"
        accept_unknown = true
        fsync = true
        api_token = "null"
        no_stock_agreement = ["F"]
        [timers]
        route_ms = 1000
        coop_delay_ms = 60000
        [limits]
        max_price = 50
        max_quantity = 7
        {CLASS}
        increments = "standard"
        mini = true
        specialist = "S"
        market_makers = ["M"]
        odd_lot_order = ["M", "S"]
        [[away_market]]
        id = "C"
        delay_ms = 5
    """)
    setup, settings = config.setup, config.setup.settings
    assert (setup.comp_id, setup.clock, setup.start_ns) == ("EX", "manual", 1_906_725_600_250_000_000)
    assert (settings.seed, settings.opening, settings.default_routing) == (9, "schedule", "FIND")
    assert (setup.accept_unknown, config.fsync, config.api_token) == (True, True, "null")
    assert (settings.timers.route_ms, settings.timers.coop_delay_ms, settings.away_markets[0].delay_ms) == (
        1000,
        60000,
        5,
    )
    assert (settings.max_price_cents, settings.max_quantity, settings.no_stock_agreement) == (5000, 7, ("F",))
    wanted = ["XYZ", ("2098-12-19",), (100_000, 102_500), (), "standard", True, "S", ("M",), ("M", "S")]
    assert list(asdict(settings.classes[0]).values()) == wanted


def test_the_demo_takes_anyone_and_never_goes_stale():
    setup = load_demo().setup
    assert (setup.comp_id, setup.accept_unknown) == ("PHLX", True)
    assert {expiry[0] for each in setup.settings.classes for expiry in each.expiries} == {"+"}


def test_paths_are_taken_from_the_files_folder(tmp_path):
    (tmp_path / "v.toml").write_text('[venue]\ndata_dir = "state"\n[tls]\ncertificate = "v.pem"\n')
    config = load_config(tmp_path / "v.toml")
    assert (config.data_dir, config.tls.certificate) == (str(tmp_path / "state"), str(tmp_path / "v.pem"))


def test_a_password_may_be_in_a_file_of_its_own(tmp_path):
    (tmp_path / "secret").write_bytes("caf\xe9 \r\n".encode())
    named = 'password_file = "secret"\n'
    setup = parse_config(f"{SESSION}{named}[unknown_sessions]\n{named}", tmp_path).setup
    assert [setup.sessions[0].password, setup.unknown_sessions.given_to("B").password] == ["caf\xe9 "] * 2
    with pytest.raises(ConfigError, match="one or the other"):
        parse_config(f'{SESSION}{named}password = "x"', tmp_path)
    with pytest.raises(ConfigError, match="password_file: secret: it cannot be read"):
        parse_config(SESSION + named, tmp_path / "elsewhere")
    for text in ("\n", "two\nlines"):
        (tmp_path / "secret").write_text(text)
        with pytest.raises(ConfigError, match="on one line"):
            parse_config(SESSION + named, tmp_path)


def test_the_example_has_every_key():
    text = re.sub(r"(?m)^# (?=\w+ = |\[tls|\[replay)", "", EXAMPLE.read_text())
    tables = {name: set(keys[0] if isinstance(keys, list) else keys) for name, keys in tomllib.loads(text).items()}
    assert tables == keys_by_table()
    with_passwords = re.sub("(?m)^password_file", "#", text)  # a session has one key or the other
    assert parse_config(with_passwords, EXAMPLE.parent).tls is not None


def test_the_examples_values_are_the_defaults_unless_it_says_not():
    example, plain = load_config(EXAMPLE), parse('[[session]]\ncomp_id = "CLIENT1"\n[[away_market]]\nid = "C"\n')
    assert asdict(example) | {"setup": None, "files": ()} == asdict(plain) | {"setup": None}
    assert asdict(example.setup.settings) | {"classes": ()} == asdict(plain.setup.settings)
    assert example.setup.sessions == plain.setup.sessions
    assert [(each.symbol, len(each.series)) for each in example.setup.settings.classes] == [("XYZ", 3), ("ABC", 2)]


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/reference/configuration.md").read_text("utf-8")
    elsewhere = ("limits", "storage")
    keys = {key for table, keys in keys_by_table().items() if table not in elsewhere for key in keys}
    assert {key for key in keys if f"`{key}`" not in manual} == set()
    assert parse(re.search("```toml\n(.*?)```", manual, re.DOTALL)[1]).setup.sessions


PLAIN = f"[venue]\nseed = 7\nfsync = true\nstart_time = 2030-06-03T14:00:00Z\n{CLASS}"


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-16-le"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        re.sub(r"(?<=[ \[])([0-9][-0-9.:TZ]*|true)", r'"\1"', PLAIN).encode(),
    ],
    ids=["bom", "utf-16", "utf-16-be", "utf-16-unmarked", "crlf", "cr", "quoted"],
)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "v.toml").write_bytes(data)
    assert load_config(tmp_path / "v.toml") == parse(PLAIN)


BAD_FILES = [
    ("[venue]\nacept_unknown = true", "venue.acept_unknown: unknown key; did you mean accept_unknown?"),
    ("[[sessions]]", "sessions: unknown key; did you mean session?"),
    (SESSION + SESSION + "Strikt = true", "session #2.Strikt: unknown key; did you mean strict?"),
    ("[venue]\nroute_ms = 1", "venue.route_ms: unknown key; it belongs under [timers]"),
    ("seed = 1", "seed: unknown key; it belongs under [venue]"),
    ("[log]\nzzz = 1", "the keys here are format, level"),
    ('[class]\nsymbol = "XYZ"', "class: there may be several, so write [[class]]"),
    ("[[venue]]", "venue: there is only one, so write [venue]"),
    ('[venue]\nclock = "fast"', "venue.clock: invalid enum value 'fast'; it must be one of manual, wall"),
    ("[venue]\nclock = manual", "(at line 2, column 9); text needs quotes"),
    ("[venue]\nclock = \u201cmanual\u201d", "a curly quote"),
    ('[venue]\ndata_dir = "C:\\Users"', "write a Windows path in single quotes"),
    ('[venue]\ndata_dir = "C:\\temp"', "venue.data_dir: it must be text that"),
    ('[venue]\napi_token = ""', "venue.api_token: it must be"),
    ("[venue]\nstart_time = 2030-06-03T14:00:00", "venue.start_time: give a time zone"),
    ("[venue]\nstart_time = 2030-06-03", "venue.start_time: give a date, a time and a time zone"),
    ("[venue]\nstart_time = 1999-01-01T00:00:00Z", "venue.start_time: it must be in the years"),
    ("[venue]\nseed = " + "9" * 5000, "not valid TOML"),
    ("[venue]\nseed = 1e99999999999999999999", "not valid TOML"),
    ("[venue]\nseed = " + "[" * 5000, "not valid TOML"),
    ("[timers]\nroute_ms = 1001", "timers.route_ms: expected int <= 1000"),
    ("[timers]\ncoop_delay_ms = 60001", "timers.coop_delay_ms: expected int <= 60000"),
    ("[timers]\ncola_ms = -1", "timers.cola_ms: expected int >= 0"),
    ("[timers]\ncola_ms = 0.5", "timers.cola_ms: expected int"),
    ("[[class]]\nstrikes = [1]", "class #1.symbol: this key is required"),
    (CLASS.replace("XYZ", "xyz"), "class #1.symbol: it must be a root"),
    (CLASS.replace("100, 102.5", ""), "class XYZ: strikes: a class needs"),
    (CLASS.replace("100", "-5"), "class XYZ: strikes: -5 is not"),
    (CLASS.replace("100", "nan"), "class XYZ: strikes: NaN is not"),
    (CLASS.replace("100", "1.0005"), "class XYZ: strikes: 1.0005 is not"),
    (CLASS.replace("100", "0x" + "f" * 5000), "class XYZ: strikes: each must be"),
    (CLASS.replace("2098-12-19", '"+1y"'), "class XYZ: expiries: +1y is not a relative expiry"),
    (CLASS.replace("2098-12-19", '"02/07/2031"'), "class XYZ: expiries: 02/07/2031 could have the day"),
    (CLASS + 'series = ["ABC301220C00100000"]', "series: ABC301220C00100000 is not in XYZ"),
    (CLASS + 'odd_lot_order = ["MM1"]', "odd_lot_order: MM1 is neither"),
    (CLASS + CLASS, "class.symbol: XYZ is given twice"),
    (SESSION + SESSION, "session.comp_id: A is given twice"),
    (SESSION + "password = 1234", "session #1.password: it must be a string, so put it in quotes"),
    ('[[away_market]]\nid = "X"', "away_market.id: X is this exchange's own"),
    ('[listings]\nfiles = ["absent.csv"]', "listings.files: absent.csv: it cannot be read"),
    ('[listings]\nfiles = ["a\\u0000"]', "listings.files #1: it must be text"),
    ('[tls]\ncertificate = "absent.pem"', "tls.certificate"),
    ("# caf\xe9\n".encode("cp1252"), "line 1 is not UTF-8 text"),
]


@pytest.mark.parametrize(("text", "words"), BAD_FILES, ids=[words[:40] for _, words in BAD_FILES])
def test_a_bad_file_gets_one_line_with_the_file_the_key_and_the_cause(tmp_path, text, words):
    path = tmp_path / "bad.toml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    result = run("check", path)
    assert result.exit_code == 2
    [line] = result.output.splitlines()
    assert line.startswith(f"Error: {path}: ")
    assert words in line


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path):
        result = run("check", path)
        assert (result.exit_code, f"{path}: it cannot be read" in result.output) == (2, True)
