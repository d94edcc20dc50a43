// Reading FIX messages with the venue's dictionary.

import { printable } from "./format.js";

const SOH = "\x01";
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The API gives bytes as Latin-1; those that are valid UTF-8 were surely meant as that. */
function readable(bytes) {
  if (/^[ -~]*$/.test(bytes)) return bytes;
  try {
    return printable(UTF8.decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))));
  } catch {
    return printable(bytes);
  }
}

export class Dictionary {
  #fields;
  #messages;
  #tags;

  constructor({ fields, messages }) {
    this.#messages = new Map(Object.entries(messages));
    this.#fields = new Map(Object.entries(fields));
    this.#tags = new Map([...this.#fields].map(([tag, { name }]) => [name.toLowerCase(), tag]));
  }

  /** Each field as {tag, name, value, meaning}. A data field is read by its length, as it may hold the separator. */
  read(text) {
    const fields = [];
    for (let at = 0, dataLength = 0; at < text.length; ) {
      const from = dataLength ? Math.max(at, text.indexOf("=", at)) + 1 + dataLength : at;
      const separator = text.indexOf(SOH, from);
      const end = separator < 0 ? text.length : separator;
      const [, tag, value] = /^([^=]*)=?(.*)$/s.exec(text.slice(at, end));
      const name = this.#fields.get(tag)?.name ?? "";
      fields.push({ tag: readable(tag), name, value: readable(value), meaning: this.#meaning(tag, value) });
      dataLength = tag !== "9" && /Len(gth)?$/.test(name) && /^\d+$/.test(value) ? Number(value) : 0;
      at = end + 1;
    }
    return fields;
  }

  #meaning(tag, value) {
    if (tag === "35") return this.#messages.get(value) ?? "";
    const values = this.#fields.get(tag)?.values ?? {};
    return Object.hasOwn(values, value) && values[value] !== value ? values[value].toLowerCase().replaceAll("_", " ") : "";
  }

  /** What to look for on the wire: `ClOrdID=A1` is `|11=A1`, and a message's name is its MsgType. */
  needle(search) {
    const code = [...this.#messages].find(([, name]) => name.toLowerCase() === search.toLowerCase())?.[0];
    if (code) return `|35=${code}|`;
    return search.replace(/(?:^|\|)([a-z]\w*)=/gi, (whole, name) => {
      const tag = this.#tags.get(name.toLowerCase());
      return tag ? `|${tag}=` : whole;
    });
  }
}
