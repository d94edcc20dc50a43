"""The `venue` fixture and the examples, in projects of their own."""

import re
import shutil
import subprocess
import sys

from support.project import ROOT, python_with_only, run_pytest

DIRTY_THEN_CLEAN = """
import pytest

first = []

@pytest.mark.parametrize("turn", range(4))
@pytest.mark.asyncio
async def test_clean(venue, turn):
    sessions = [session | {"version": None} for session in venue.api.list_sessions()]  # the last Logon's is kept
    lists = (venue.api.list_classes, venue.api.list_orders, venue.api.list_away_markets)
    first.append([venue.api.get_venue()["now"], venue.api.list_series("XYZ"), sessions, *(each() for each in lists)])
    assert first[-1] == first[0]
    order = venue.client("CLIENT1").buy(1, venue.series(), "1.00")
    assert (order.cl_ord_id, order.status) == ("CLIENT1-1", "new")
    left_on = await venue.async_client("CLIENT2").logon()
    await left_on.wait(left_on.sell(5, venue.series(), "2.00"), "new")
    venue.api.set_faults("CLIENT1", delay_ms=3_600_000, drop=5, reject_orders=1)
    venue.api.add_class("NEW", expiries=["+1m"], strikes=[1])
    venue.api.set_away_behaviour("C", response="none")
    venue.advance(1000)
    venue.api.halt_class("XYZ")
"""


def test_the_examples_pass_in_an_empty_project_with_only_fixpit_and_pytest(tmp_path):
    python = python_with_only(tmp_path / "env", "fixpit", "pytest")
    shutil.copytree(ROOT / "examples", tmp_path / "project" / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    result = run_pytest(tmp_path / "project", "examples", "-v", python=python)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"^plugins: fixpit-\S+$", result.stdout, re.MULTILINE)
    passed = set(re.findall(r"examples/test_(\w+)\.py::\w+ PASSED", result.stdout))
    assert passed == {"routing", "solicitation", "pixl", "qcc", "spread", "recovery", "own_client", "quote_purge"}


def test_it_is_clean_under_xdist_and_asyncio_beside_a_projects_own_core_and_gateway(tmp_path):
    for package in ("core", "gateway", "src/core", "src/gateway"):
        (tmp_path / package).mkdir(parents=True)
        (tmp_path / package / "__init__.py").write_text("MINE = True")
    mine = "import core, gateway\nassert core.MINE and gateway.MINE\n"
    (tmp_path / "test_it.py").write_text(mine + DIRTY_THEN_CLEAN)
    result = run_pytest(tmp_path, "-n", "2", PYTHONPATH=str(tmp_path / "src"))
    assert "4 passed" in result.stdout, result.stdout


def test_a_run_that_does_not_use_it_imports_and_starts_nothing(tmp_path):
    (tmp_path / "conftest.py").write_text(
        "import sys\nSTARTED = []\nsys.addaudithook(lambda event, _: event == 'subprocess.Popen' and STARTED.append(1))"
    )
    (tmp_path / "test_it.py").write_text(
        "import sys, conftest\n"
        "def test_it():\n"
        "    ours = ('fixpit', 'core', 'gateway', 'simplefix', 'msgspec', 'aiohttp')\n"
        "    assert sorted(m for m in sys.modules if m.startswith(ours)) == ['fixpit_client', 'fixpit_client.plugin']\n"
        "    assert not conftest.STARTED\n"
    )
    result = run_pytest(tmp_path)
    assert "1 passed" in result.stdout, result.stdout


def test_a_failure_prints_its_own_traffic_and_a_marker_picks_a_venue(tmp_path, venue):
    (tmp_path / "own.toml").write_text('[venue]\ncomp_id = "OWN"')
    (tmp_path / "test_it.py").write_text(
        "import pytest\n"
        "def test_passes(venue):\n"
        "    venue.client().buy(1, venue.series(), 1, cl_ord_id='EARLIER')\n"
        "def test_fails(venue):\n"
        "    client = venue.client()\n"
        "    client.send('D', '11=A|38=ten')\n"
        "    venue.session('CLIENT1').set_faults(drop=1)\n"
        "    assert client.buy(7, venue.series(), 1).status == 'filled'\n"
        "@pytest.mark.fixpit(config='own.toml')\n"
        "def test_marked(venue):\n"
        "    assert venue.comp_id == 'OWN'\n"
    )
    result = run_pytest(tmp_path, "--strict-markers", f"--fixpit-url={venue.api.url}")
    assert "1 failed, 2 passed" in result.stdout, result.stdout
    assert re.search(r"CLIENT1 -> NewOrderSingle .*Side\(54\)=1\[buy\] OrderQty\(38\)=7", result.stdout)
    assert "EARLIER" not in result.stdout
    assert "-> Logout" not in result.stdout
    assert re.search(r"\(fault: dropped\) CLIENT1 <- Exec.*\n.*-> ResendRequest.*\n.*PossDupFlag", result.stdout)
    assert re.search(r"CLIENT1 MALFORMED_MESSAGE: .*\n.*=ten.*\n  Why it matters: .*\n  To do: ", result.stdout)
    assert [order["quantity"] for order in venue.api.list_orders()] == [7]


def test_it_loads_with_only_what_pluggy_1_0_and_pytest_6_have():
    hookimpl = "lambda hookwrapper=False, optionalhook=False, tryfirst=False, trylast=False: lambda hook: hook"
    code = f"import pytest; pytest.hookimpl = {hookimpl}; del pytest.StashKey; import fixpit_client.plugin"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
