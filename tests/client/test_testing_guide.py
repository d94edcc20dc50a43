"""Every block of the guide and of two reference pages is run, and what a command is shown to print is checked.

A block that opens with `# NAME.ext` is a file. A `console` block holds commands, each with its output, where `...`
stands for any text. The one that serves runs in the background on free ports, which replace the usual ones.
The only block that is not run is the one that installs fixpit.
"""

import re
import shutil
import signal
import subprocess
from contextlib import ExitStack

import pytest

from support.needs import need_program
from support.project import ROOT, environment
from support.quickfix_engine import stock_folder

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
GUIDE = re.findall(r"(?m)^\d+\. \[.*\]\((.*)\)", (ROOT / "docs/README.md").read_text("utf-8"))


class Shell(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.ports = folder, {}
        self.variables = environment(
            FIXPIT_FIX_PORT="0", FIXPIT_HTTP_PORT="0", NO_PROXY="127.0.0.1", no_proxy="127.0.0.1"
        )

    def serve(self, command):
        server = self.enter_context(
            subprocess.Popen(command.split(), cwd=self.folder, env=self.variables, stdout=subprocess.PIPE, text=True)
        )
        self.callback(server.send_signal, signal.SIGTERM)
        ready = server.stdout.readline()
        fix, http = re.findall(r":(\d+)", ready)
        self.ports = {"9878": fix, "9879": http}
        self.variables |= {"FIXPIT_FIX": f"127.0.0.1:{fix}", "FIXPIT_URL": f"http://127.0.0.1:{http}"}
        return ready

    def moved(self, text):
        return re.sub(r"\b987[89]\b", lambda port: self.ports[port[0]], text)

    def run(self, command):
        if command.startswith("fixpit serve"):
            return self.serve(command)
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", self.moved(command)],
            cwd=self.folder,
            env=self.variables,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        return done.stdout


@pytest.mark.parametrize("page", [*GUIDE, "reference/scenarios.md", "reference/client.md"])
def test_the_page_does_what_it_shows(page, tmp_path):
    for program in ("bash", "curl", "jq"):
        need_program(program)
    markdown = (ROOT / "docs" / page).read_text("utf-8")
    if "python examples/quickfix" in markdown:
        stock_folder()
        shutil.copytree(ROOT / "examples/quickfix", tmp_path / "examples/quickfix")
    files, commands = [], []
    with Shell(tmp_path) as shell:
        for language, text in BLOCK.findall(markdown):
            if language == "sh":
                assert re.fullmatch(r"pip install \.[\w -]*\n", text)
                continue
            if language != "console":
                files.append(re.match(r"# (\S+\.\w+)\n", text)[1])
                (tmp_path / files[-1]).write_text(text)
                continue
            for command, shown in COMMAND.findall(text):
                commands.append(command)
                printed = shell.run(command)
                pattern = ".*".join(re.escape(part.strip("\n")) for part in shell.moved(shown).split("..."))
                assert re.fullmatch(pattern, printed.strip("\n"), re.DOTALL), f"{command}\n{printed}"
    assert commands
    assert [name for name in files if not any(name in command for command in commands)] == []


def test_the_index_numbers_every_page_of_the_guide():
    pages = {f"guide/{page.name}" for page in (ROOT / "docs/guide").glob("*.md")}
    assert set(GUIDE) == pages - {"guide/troubleshooting.md"}
