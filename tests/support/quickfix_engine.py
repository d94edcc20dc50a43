"""The real QuickFIX, driven from tests: its dictionaries, its validator and its initiator."""

import itertools
import json
import queue
import subprocess
import sys
import threading
from pathlib import Path

from fixpit_client import Message
from fixpit_gateway.fix.dialect.dictionary import dictionary
from support.needs import need_file
from support.rig import CALL, frame

EXAMPLE = Path(__file__).parents[2] / "examples" / "quickfix"
PATIENCE_S = 90
_CHILD = [sys.executable, "-P", str(Path(__file__).with_name("quickfix_child.py"))]


def stock_folder():
    """Also the check that QuickFIX is installed, made without loading it into this process."""
    return need_file(Path(sys.prefix, "share", "quickfix"), "the Python package quickfix-py")


def dictionaries(version, dialect, folder):
    """The files of the transport and application dictionaries, which are one before FIXT."""
    paths = []
    for name in (version, version.replace("FIXT.1.1", "FIX.5.0SP2")):
        file = f"{name.replace('.', '')}.xml"
        paths.append(stock_folder() / file if dialect == "standard" else folder / f"{dialect}-{file}")
        if dialect != "standard":
            paths[-1].write_text(dictionary(name, dialect))
    return paths


class Child:
    """Each line that the child writes goes to `deliver`, and None when it has gone."""

    def __init__(self, deliver, *arguments):
        stock_folder()
        self._deliver = deliver
        self._process = subprocess.Popen([*_CHILD, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self._process.stdout:
            self._deliver(json.loads(line))
        self._deliver(None)

    def tell(self, *words):
        self._process.stdin.write(json.dumps(words).encode() + b"\n")
        self._process.stdin.flush()

    def close(self):
        self._process.kill()
        self._reader.join()
        self._process.communicate()


class Validator(Child):
    def __init__(self):
        self._answers = queue.Queue()
        super().__init__(self._answers.put, "validate")

    def objection(self, message, transport, application):
        """What QuickFIX's DataDictionary has against a message, if anything."""
        self.tell(str(transport), str(application), repr(message).replace("|", "\x01"))
        answer = self._answers.get(timeout=PATIENCE_S)
        assert answer is not None, "QuickFIX died"
        return answer


class Initiator(Child):
    """`sessions` maps a CompID to its version, its dialect and more settings. The rest are the example's."""

    def __init__(self, port, sessions, folder):
        text = (EXAMPLE / "client.cfg").read_text().partition("[SESSION]")[0].replace("9878", str(port))
        text += f"FileLogPath={folder}\n"
        for name, (version, dialect, more) in sessions.items():
            transport, application = dictionaries(version, dialect, folder)
            text += f"[SESSION]\nBeginString={version}\nSenderCompID={name}\n{more}\n"
            if version == "FIXT.1.1":
                text += f"DefaultApplVerID=9\nTransportDataDictionary={transport}\nAppDataDictionary={application}\n"
            else:
                text += f"DataDictionary={transport}\n"
        (folder / "initiator.cfg").write_text(text)
        self.sessions = {}
        for name, (_, dialect, _) in sessions.items():
            groups = dictionaries(*(("FIX.4.2", dialect) if dialect == "nasdaq" else ("FIX.4.4", "phlx")), folder)[0]
            self.sessions[name] = Session(name, self, groups)
        super().__init__(self._sort, "initiate", folder / "initiator.cfg")

    def _sort(self, line):
        for session in self.sessions.values():
            if line is None or line[0] == session.name:
                session.events.put(["died", ""] if line is None else line[1:])


class Session:
    def __init__(self, name, child, groups):
        self._groups = str(groups)  # the dictionary with which the child builds what it is told to send
        self.name, self._child, self.events = name, child, queue.Queue()
        self._syncs = itertools.count()
        self.history = []  # (event, message)

    def send(self, code, fields):
        self._child.tell(self.name, frame(f"35={code}|{fields}").decode(), self._groups)

    def expect(self, event, fields=""):
        """Read on until this happens. A Reject in either direction fails the test."""
        while True:
            try:
                happened, text = self.events.get(timeout=PATIENCE_S)
            except queue.Empty:
                happened, text = "died", ""
            assert happened != "died", f"QuickFIX saw no {event} {fields} after {self.history[-8:]}"
            message = Message([(int(f.partition("=")[0]), f.partition("=")[2]) for f in text.split("\x01")[:-1]])
            self.history.append((happened, message))
            assert message.get(35) not in ("3", "j"), f"{happened}: {message}"
            if happened == event and message.has(fields):
                return message

    def ask(self, code, fields, answer):
        self.send(code, fields)
        return self.expect("in", answer)

    def sync(self):
        """Wait until all that the venue has sent has been taken in. A Heartbeat would not do: it can be gap-filled."""
        token = f"320=SYNC{next(self._syncs)}"
        self.ask("c", f"{token}|321=0|55={CALL}|", f"35=d|{token}")

    def received(self, fields):
        return [message for event, message in self.history if event == "in" and message.has(fields)]
