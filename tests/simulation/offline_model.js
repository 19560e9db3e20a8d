// A server for the offline simulation. It knows who may see what, and notes each broken rule.
// Every value that is written is unique: `w7` is that of a queued write, and `x9` someone else's.
import { range } from "../support/helpers.js";

export const TEXTS = ["title", "note"];
const PAGE_SIZE = 3;

export const tokenOf = (user, serial) =>
  `eyJ0.${btoa(JSON.stringify({ user_id: user, serial }))}.signature`;

export class OfflineModel {
  faults = [];
  /** By folder and id. An item may belong to a list. */
  tables = { lists: new Map(), items: new Map() };
  /** The users of the tokens that have not expired. */
  tokens = new Map();
  /** By value: what the app has asked for, and what has come of that. */
  writes = new Map();
  /** The values of others that landed between a check and its write, where no client can help. */
  inGap = new Set();
  /** By tab and row: the row as it was when that tab last read it alone. */
  #checked = new Map();
  #lastId = 0;
  #serial = 0;

  /** `paging` is `none`, `oldest` or `newest`, for the rows that come first. */
  constructor(paging) {
    this.paging = paging;
    for (const folder of ["lists", "items"]) for (const _ of range(4)) this.insertAsOther(folder);
  }

  insertAsOther(folder) {
    const row = {
      id: ++this.#lastId,
      title: this.foreignValue(),
      note: this.foreignValue(),
      list: null,
    };
    this.tables[folder].set(row.id, row);
  }

  foreignValue() {
    return `x${++this.#serial}.`;
  }

  /** Gives `[status, body]`. */
  handle(tab, href, { method, headers, body }) {
    if (/tmp-/.test(href + body)) {
      this.faults.push(`a temporary id is sent: ${method} ${href} ${body}`);
    }
    const user = this.tokens.get(headers.authorization?.split(" ")[1]);
    if (!user) return [401, { detail: "Invalid token." }];
    const url = new URL(href);
    const [, folder, id] = url.pathname.split("/");
    const table = this.tables[folder];
    if (method === "GET" && !id) return this.#list(table, url);
    const row = id ? table.get(+id) : { list: null };
    if (!row) return [404, { detail: "Not found." }];
    if (method === "GET") {
      this.#checked.set(`${tab} ${id}`, { ...row });
      return [200, row];
    }

    const checked = this.#checked.get(`${tab} ${id}`) ?? row;
    for (const name of TEXTS) if (row[name] !== checked[name]) this.inGap.add(row[name]);
    if (method === "DELETE") return this.#delete(table, row, user);
    const fields = JSON.parse(body);
    if (fields.title?.includes("bad")) return [400, { title: ["Not like that."] }];
    if (fields.list && !this.tables.lists.has(fields.list)) {
      return [400, { list: ["No such list."] }];
    }
    if (!id) table.set(row.id = ++this.#lastId, row);
    if ("list" in fields) row.list = fields.list;
    for (const name of TEXTS.filter((name) => name in fields)) {
      this.#set(row, name, fields[name].trim(), user);
    }
    return [id ? 200 : 201, row];
  }

  #set(row, name, value, user) {
    const old = row[name];
    if (old === value) return;
    row[name] = value;
    // An update that has to be whole may put back what it has just read.
    if (this.inGap.has(old) && !this.#isNew(value)) return;
    const write = this.writes.get(value);
    if (!write) return void this.faults.push(`another's edit ${old} is undone by ${value}`);
    if (write.appliedTo && !write.mayRepeat) this.faults.push(`${value} is applied twice`);
    if (write.user !== user) this.faults.push(`${value} of ${write.user} is sent as ${user}`);
    write.appliedTo = row;
    for (const other of this.writes.values()) {
      const isLater =
        other.calledAt > (other.tab === write.tab ? write.calledAt : write.acceptedAt);
      if (other.appliedTo === row && other.user === user && isLater) {
        this.faults.push(`${value} is applied after the later ${other.value}`);
      }
    }
    if (old && !this.#mayReplace(write, old)) {
      this.faults.push(`another's edit ${old} is overwritten by ${value}`);
    }
  }

  #isNew(value) {
    return this.writes.has(value) && !this.writes.get(value).appliedTo;
  }

  /** A write to a row that the app has no copy of cannot be checked. */
  #mayReplace({ user, seen, isBlind }, old) {
    return isBlind || this.writes.get(old)?.user === user || this.inGap.has(old) ||
      seen.includes(old);
  }

  #delete(table, row, user) {
    const asked = [...this.writes.values()].filter((it) => it.deletes?.() === row.id);
    const own = asked.filter((write) => write.user === user);
    if (!own.length) this.faults.push(`the delete of ${row.id} is sent as ${user}`);
    else if (!own.some((write) => TEXTS.every((name) => this.#mayReplace(write, row[name])))) {
      this.faults.push(`another's edit is overwritten by the delete of ${JSON.stringify(row)}`);
    }
    this.remove(table, row);
    return [204];
  }

  /** A row that is deleted before its insert is confirmed leaves no evidence of that. */
  remove(table, row) {
    table.delete(row.id);
    for (const write of this.writes.values()) write.mayRepeat ||= write.appliedTo === row;
  }

  #list(table, url) {
    const rows = [...table.values()];
    if (this.paging === "none") return [200, rows];
    if (this.paging === "newest") rows.reverse();
    const page = +(url.searchParams.get("page") ?? 1);
    const results = rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
    if (page > 1 && !results.length) return [404, { detail: "Invalid page." }];
    const link = (number) => `${url.origin}${url.pathname}?page=${number}`;
    return [200, {
      count: rows.length,
      next: page * PAGE_SIZE < rows.length ? link(page + 1) : null,
      previous: page > 1 ? link(page - 1) : null,
      results,
    }];
  }
}
