// jspurefix with a FIX.4.4 dictionary, speaking JSON lines.
// node initiator.js PORT COMP_ID DICTIONARY   in: [MsgType, fields by name]   out: [event, message]
require("reflect-metadata");
const readline = require("node:readline");
const { AsciiSession, EmptyLogFactory, SessionLauncher } = require("jspurefix");

const [port, compId, dictionary] = process.argv.slice(2);
const say = (event, text = "") => console.log(JSON.stringify([event, text.replaceAll("|", "\x01")]));
const revive = (name, value) => (/(Time|Date)$/.test(name) ? new Date(value) : value);

class Client extends AsciiSession {
  constructor(config) {
    super(config);
    this.checkMsgIntegrity = true; // it rejects an undefined tag, or a missing one
    this.logReceivedMsgs = true;
  }
  onReady() {
    readline
      .createInterface({ input: process.stdin })
      .on("line", (line) => this.send(...JSON.parse(line, revive)))
      .on("close", () => this.done());
    say("logon");
  }
  onLogon() {
    return true;
  }
  onApplicationMsg(_, view) {
    view.toObject();
    say("in", this.latest);
  }
  onDecoded(type, text) {
    this.latest = text;
    if (type === "3" || type === "5") say("in", text);
  }
  onEncoded(_, text) {
    say("out", text);
  }
  onStopped() {
    say("logout");
  }
}

class Launcher extends SessionLauncher {
  makeFactory() {
    return { makeSession: (config) => new Client(config) };
  }
}

const application = {
  type: "initiator",
  name: compId,
  protocol: "ascii",
  dictionary,
  tcp: { host: "127.0.0.1", port: Number(port) },
};
const session = { BeginString: "FIX.4.4", SenderCompId: compId, TargetCompID: "PHLX", HeartBtInt: 30 };
new Launcher({ application, ...session, ResetSeqNumFlag: true }, null, new EmptyLogFactory()).run();
