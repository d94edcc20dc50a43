"""FIX over TLS, with certificates made here."""

import socket
import ssl
import subprocess
from contextlib import suppress

import pytest

from fixpit_client import Venue
from fixpit_gateway.config.errors import ConfigError
from fixpit_gateway.config.setup import TlsSettings
from fixpit_gateway.service.tls import tls_context
from support.needs import need_program
from support.talk import order, said, venue_config
from support.web import call


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """A folder with a self-signed certificate and a key for each of three parties."""
    folder, openssl = tmp_path_factory.mktemp("keys"), need_program("openssl")
    for name in ("venue", "member", "outsider"):
        request = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
        naming = f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        subprocess.run([openssl, *request.split(), *naming.split()], cwd=folder, check=True, capture_output=True)
    return folder


def serve(keys, more=""):
    tls = f'[tls]\ncertificate = "venue.pem"\nkey = "venue.key"\n{more}'
    (keys / "venue.toml").write_text(venue_config(limits="max_pending_connections = 2", more=tls))
    return Venue.start(keys / "venue.toml")


def trusting(keys, identity=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(keys / "venue.pem")
    if identity:
        context.load_cert_chain(keys / f"{identity}.pem", keys / f"{identity}.key")
    return context


@pytest.fixture(scope="module", params=["uvloop", "asyncio"])
def mutual(request, keys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIXPIT_LOOP", request.param)
        with serve(keys, 'client_ca = "member.pem"') as venue:
            yield venue
            assert "Traceback" not in venue.log


def test_without_a_client_ca_any_client_may_connect_and_is_logged_out_at_the_end(keys, dial):
    with serve(keys) as venue:
        wire, child = dial(venue, tls=trusting(keys)).log_on(), venue._process.child
        assert wire.ask("D", order("A")).has("11=A|150=0")
        dial(venue)  # a handshake that never starts must not hold up the stop
    assert said([wire.read()]) == ["35=5|34=3|58=SHUTTING_DOWN"]
    assert child.returncode == 0


def test_a_known_certificate_trades_recovers_and_logs_out(mutual, keys, dial):
    wire = dial(mutual, tls=trusting(keys, "member")).log_on()
    wire.socket.sendall(b"".join(wire.encode("D", order(n)) for n in range(600)))
    assert len(wire.sync()) == 600
    wire.send("2", "7=2|16=601|")
    wire.send("5")
    assert [m.get(11, m.type) for m in iter(wire.read, None)] == [*map(str, range(600)), "5"]


def test_nothing_older_than_tls_1_2_is_offered_and_http_stays_plain(mutual, keys):
    context = tls_context(TlsSettings(str(keys / "venue.pem"), str(keys / "venue.key")))
    assert context.minimum_version == ssl.TLSVersion.TLSv1_2
    assert call(mutual, "GET", "/api/venue").status == 200


def test_a_certificate_does_not_stand_in_for_a_password(keys, dial):
    with serve(keys, 'client_ca = "member.pem"\n[[session]]\ncomp_id = "member"\npassword = "p"') as venue:
        reply = dial(venue, "member", tls=trusting(keys, "member")).ask("A", "98=0|108=0|")
        assert said([reply]) == ["35=5|34=1|58=BAD_PASSWORD"]


def logged_since(venue, keys, dial, length):
    """A whole Logon later, the venue has dealt with what came before."""
    dial(venue, f"WITNESS{length}", tls=trusting(keys, "member")).log_on()
    return venue.log[length:]


@pytest.mark.parametrize(("identity", "cause"), [(None, "did not return a certificate"), ("outsider", "signed cert")])
def test_any_other_certificate_is_refused_and_the_log_says_why(mutual, keys, dial, identity, cause):
    length, reply = len(mutual.log), None
    with suppress(ssl.SSLError, ConnectionError):  # under TLS 1.3 a client learns of it only after its handshake
        reply = dial(mutual, "INTRUDER", tls=trusting(keys, identity)).ask("A", "98=0|108=0|")
    assert reply is None
    assert cause in logged_since(mutual, keys, dial, length).partition("TLS_FAILED")[2]


def test_plain_fix_is_refused_and_the_log_says_why(mutual, keys, dial):
    length = len(mutual.log)
    assert dial(mutual, "PLAIN").ask("A", "98=0|108=0|") is None
    assert "this port takes FIX only over TLS" in logged_since(mutual, keys, dial, length)


def test_idle_handshakes_make_room_for_a_real_client(mutual, keys, dial):
    length, idle = len(mutual.log), [dial(mutual) for _ in range(2)]
    assert "TOO_MANY_CONNECTIONS" in logged_since(mutual, keys, dial, length)
    assert idle[0].read() is None


def test_a_port_probe_is_not_logged(mutual, keys, dial):
    length = len(mutual.log)
    socket.create_connection((mutual.host, mutual.fix_port)).close()
    assert "TLS_FAILED" not in logged_since(mutual, keys, dial, length)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (("absent.pem", "venue.key"), "absent.pem .* No such file"),
        (("venue.pem", "member.key"), "expected matching, unencrypted PEM files"),
        (("venue.pem", "venue.key", "member.key"), "tls.client_ca: .*member.key"),
    ],
)
def test_unusable_files_are_named(keys, names, cause):
    with pytest.raises(ConfigError, match=cause):
        tls_context(TlsSettings(*(str(keys / name) for name in names)))
