"""QuickFIX in a process of its own, so that its threads and its C++ cannot take pytest down. It speaks JSON lines.

initiate SETTINGS          in: [CompID, message, the dictionary to build it with]   out: [CompID, event, message]
validate                   in: [transport dictionary, application dictionary, message]   out: what is wrong, or ""
"""

import functools
import json
import os
import sys

import quickfix as fix


def say(value):
    os.write(1, json.dumps(value).encode() + b"\n")


def _callback(event):
    def tell(self, *arguments):
        *message, session_id = arguments
        name = session_id.getSenderCompID().getValue()
        self.sessions[name] = session_id.toString()
        say([name, event, message[0].toString() if message else ""])

    return tell


def initiate(settings_file):
    events = {"onCreate": "create", "onLogon": "logon", "onLogout": "logout"}
    events |= {"toAdmin": "out", "toApp": "out", "fromAdmin": "in", "fromApp": "in"}
    members = {name: _callback(event) for name, event in events.items()}
    application = type("Recorder", (fix.Application,), members | {"sessions": {}})()
    load, settings = functools.cache(fix.DataDictionary), fix.SessionSettings(settings_file)
    store, log = fix.MemoryStoreFactory(), fix.FileLogFactory(settings)
    initiator = fix.SocketInitiator(application, store, settings, log)
    initiator.start()
    for line in sys.stdin:
        name, text, groups = json.loads(line)
        session_id = fix.SessionID()
        session_id.fromString(application.sessions[name])
        fix.Session.sendToTarget(fix.Message(text, load(groups), False), session_id)
    os._exit(0)


def validate():
    load = functools.cache(fix.DataDictionary)
    for line in sys.stdin:
        *files, text = json.loads(line)
        transport, application = map(load, files)
        try:
            message = fix.Message(text, transport, application, True)
            fix.DataDictionary.validate(message, transport, transport if message.isAdmin() else application)
            say("")
        except Exception as error:
            say(f"{type(error).__name__}: {error} (tag {getattr(error, 'field', '?')})")
    os._exit(0)


if __name__ == "__main__":
    {"initiate": initiate, "validate": validate}[sys.argv[1]](*sys.argv[2:])
