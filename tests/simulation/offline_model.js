// A server for the offline simulation. It knows who may see what, and notes each broken rule.
// Every value that is written is unique: `w7` is that of the app's write, and `x9` someone else's.
import { range } from "../support/helpers.js";
import { Faults } from "./faults.js";
import { isAction, writeAheadOf } from "./offline_actions.js";

export const TEXTS = ["title", "note"];
export const USERS = ["a", "b"];
const PAGE_SIZE = 3;
const NOT_FOUND = [404, { detail: "Not found." }];

export const tokenOf = (user, serial) =>
  `eyJ0.${btoa(JSON.stringify({ user_id: user, serial }))}.signature`;

/** A UUID that is as unique as the value that it is made from. */
export const uuidOf = (value) =>
  `0b0e6f0c-0000-4000-${value[0] === "w" ? 8 : 9}000-${/\d+/.exec(value)[0].padStart(12, "0")}`;

export const isTemporary = (text) => text.includes("tmp-id-");

const idOf = (key) => /^\d+$/.test(key) ? +key : key;

/** The id at the end of a row's URL. */
export const keyIn = (url) => idOf(/([^/]+)\/$/.exec(url.replace(/stamp\/$/, ""))[1]);

export class OfflineModel {
  faults = new Faults();
  /** By name and id. An item may belong to a list. A note does, and is under that list's URL. */
  tables = { lists: new Map(), items: new Map(), notes: new Map() };
  /** The users of the tokens that have not expired. */
  tokens = new Map();
  /** By value: what the app has asked for, and what has come of that. */
  writes = new Map();
  /** By temporary id, or by the client's UUID: the record of a queued insert's title. */
  inserts = new Map();
  /** The values of others that landed between a check and its write, where no client can help. */
  inGap = new Set();
  /** By tab and row: the row as it was when that tab last read it alone. */
  #checked = new Map();
  /** The tokens that have got a 401. */
  #refused = new Set();
  #lastId = 0;
  #serial = 0;

  /** `paging` is `none`, `oldest` or `newest`, for the rows that come first. */
  constructor(paging, { uuids }) {
    this.paging = paging;
    this.hasUUIDs = uuids;
    for (const _ of range(4)) this.insertAsOther("lists");
    for (const list of [1, null, 1, 2]) this.insertAsOther("items", list);
    for (const list of [1, 2, 4]) this.insertAsOther("notes", list);
    this.firstItems = [...this.tables.items.values()];
  }

  insertAsOther(table, list = null) {
    const [title, note] = [this.foreignValue(), this.foreignValue()];
    const id = this.#newId(table);
    this.tables[table].set(id, { id, title, note, list, stamp: "" });
  }

  foreignValue() {
    return `x${++this.#serial}.`;
  }

  /** A row that is deleted before its insert is confirmed leaves no evidence of that. */
  remove(table, row) {
    this.tables[table].delete(row.id);
    for (const write of this.writes.values()) write.mayRepeat ||= write.appliedTo === row;
    if (table !== "lists") return;
    for (const note of this.#notesOf(row.id)) this.remove("notes", note);
  }

  writeOf(value) {
    return this.writes.get(value?.trim());
  }

  /** The records of the values in a text. */
  writesIn(text) {
    return text.match(/w\d+(bad)?\./g)?.map((value) => this.writes.get(value)) ?? [];
  }

  /** The server's id for any id, if it has one yet. */
  realIdOf(id) {
    return this.inserts.get(id)?.appliedTo?.id ?? id;
  }

  isSameRow(id, other) {
    return this.realIdOf(id) === this.realIdOf(other);
  }

  /** The insert that a record is part of, or whose draft it writes to. */
  insertBehind(record) {
    if (!record.isInsert) return this.inserts.get(record.id);
    return [...this.writes.values()].find(({ calledAt }) => calledAt === record.calledAt);
  }

  /** Whether the row of a write, or its parent, is deleted or discarded, or may be soon. */
  isDoomed(record) {
    const { table, parent } = record;
    if (parent && this.isDoomed({ table: "lists", id: parent })) return true;
    const insert = this.insertBehind(record);
    // A row that was deleted and inserted again has had two ids.
    if (insert?.isDiscarded || insert?.mayRepeat) return true;
    const id = insert ? insert.appliedTo?.id : record.id;
    if (id !== undefined && !this.tables[table].has(id)) return true;
    return [...this.writes.values()].some((it) =>
      it.isDelete && (this.realIdOf(it.id) === id || insert && this.inserts.get(it.id) === insert)
    );
  }

  /** After a 401, an ordinary write may go as the next login. The main simulation is stricter. */
  mayGoAs(write, user) {
    return write.user === user || write.mode !== "queued" && this.#refused.has(write.token);
  }

  /** The records of a write in the outbox. */
  recordsOf({ method, fields, url }) {
    if (isAction({ url })) return [this.writeOf(fields.stamp)];
    if (method === "DELETE") {
      return this.#deletesOf(keyIn(url)).filter(({ mode }) => mode === "queued");
    }
    const values = TEXTS.map((name) => fields[name]).filter((it) =>
      method === "POST" || it?.endsWith(" ")
    );
    // A whole body also has the values that it has left alone.
    const records = values.map((it) => this.writeOf(it)).filter(Boolean);
    return method === "PUT" ? records.sort((a, b) => b.calledAt - a.calledAt).slice(0, 1) : records;
  }

  /** What the server has for a watcher's route, or nothing for a 404. */
  rowsFor({ table, parent, id, lists }) {
    const rows = [...this.tables[table].values()];
    if (parent && !this.tables.lists.has(this.realIdOf(parent))) return;
    if (id) {
      const row = this.tables[table].get(this.realIdOf(id));
      return row && [row];
    }
    const owners = parent ? [parent] : lists;
    return rows.filter(({ list }) => owners?.some((it) => this.isSameRow(it, list)) ?? true);
  }

  /** Gives `[status, body]`. */
  handle(tab, href, { method, headers, body }) {
    if (/tmp-/.test(href + body)) {
      this.faults.push(`a temporary id is sent: ${method} ${href} ${body}`);
    }
    const token = headers.authorization?.split(" ")[1];
    const user = this.tokens.get(token);
    if (!user) {
      this.#refused.add(token);
      return [401, { detail: "Invalid token." }];
    }
    const url = new URL(href);
    const segments = url.pathname.replace(/stamp\/$/, "").split("/").filter(Boolean).map(idOf);
    if (!segments.length) return NOT_FOUND;
    const parent = segments.length > 2 ? segments[1] : undefined;
    const [table, id] = segments.slice(parent ? 2 : 0);
    const lists = (url.searchParams.get("list__in") ?? url.searchParams.get("list"))?.split(",")
      .map(idOf);
    const rows = this.rowsFor({ table, parent, id, lists });
    if (!rows) return NOT_FOUND;
    if (method === "OPTIONS") {
      return [200, { actions: { [id ? "PUT" : "POST"]: this.#fieldsOf(table) } }];
    }
    if (method === "GET") return id ? this.#detail(tab, rows[0]) : this.#list(rows, url);

    if (isAction({ url: href })) return this.#stamp(rows[0], JSON.parse(body).stamp, { tab, user });
    const row = id ? rows[0] : { list: parent ?? null, stamp: "" };
    const checked = this.#checked.get(`${tab} ${id}`) ?? row;
    for (const name of TEXTS) if (row[name] !== checked[name]) this.inGap.add(row[name]);
    if (method === "DELETE") return this.#delete(table, row, user);
    return this.#save(table, row, JSON.parse(body), { tab, user });
  }

  #fieldsOf(table) {
    const names = [...TEXTS, "list", ...table === "items" && this.hasUUIDs ? ["id"] : []];
    return Object.fromEntries(names.map((name) => [name, { read_only: false }]));
  }

  #newId(table) {
    return table === "items" && this.hasUUIDs ? uuidOf(this.foreignValue()) : ++this.#lastId;
  }

  #notesOf(id) {
    return [...this.tables.notes.values()].filter(({ list }) => list === id);
  }

  #deletesOf(id) {
    return [...this.writes.values()].filter((it) => it.isDelete && this.isSameRow(it.id, id));
  }

  #detail(tab, row) {
    const key = `${tab} ${row.id}`;
    // A watcher's read looks like a check, so any read of a watched row may have been the check.
    const isWatched = [...this.inserts.values()].some((it) => it.isWatched && it.appliedTo === row);
    if (!isWatched || !this.#checked.has(key)) this.#checked.set(key, { ...row });
    return [200, row];
  }

  #save(table, row, fields, sender) {
    const isNew = !row.id;
    if (fields.title?.includes("bad")) return [400, { title: ["Not like that."] }];
    if (fields.list && !this.tables.lists.has(fields.list)) {
      return [400, { list: ["No such list."] }];
    }
    if (isNew && this.tables[table].has(fields.id)) return [400, { id: ["It exists already."] }];
    if (isNew) {
      row.id = fields.id ?? this.#newId(table);
      this.tables[table].set(row.id, row);
    }
    if ("list" in fields) row.list = fields.list;
    for (const name of TEXTS.filter((name) => name in fields)) {
      this.#set(row, name, fields[name].trim(), sender);
    }
    return [isNew ? 201 : 200, row];
  }

  #stamp(row, value, { tab, user }) {
    const write = this.writes.get(value);
    const ahead = writeAheadOf(this.storage, write);
    if (ahead) this.faults.push(`the action ${value} overtakes ${JSON.stringify(ahead.fields)}`);
    if (value.includes("bad")) return [400, { stamp: ["Not like that."] }];
    if (write.appliedTo && !write.mayRepeat) this.faults.push(`${value} is applied twice`);
    if (write.user !== user) this.faults.push(`${value} of ${write.user} is sent as ${user}`);
    Object.assign(write, { appliedTo: row, sender: tab });
    row.stamp = value;
    return [200, { stamped: true }];
  }

  #set(row, name, value, { tab, user }) {
    const old = row[name];
    if (old === value) return;
    row[name] = value;
    // An update that has to be whole may put back what it has just read.
    if (this.inGap.has(old) && !this.#isNew(value)) return;
    const write = this.writes.get(value);
    if (!write) return void this.faults.push(`another's edit ${old} is undone by ${value}`);
    if (write.appliedTo && !write.mayRepeat) this.faults.push(`${value} is applied twice`);
    if (!this.mayGoAs(write, user)) {
      this.faults.push(`${value} of ${write.user} is sent as ${user}`);
    }
    write.appliedTo = row;
    write.sender = tab;
    for (const other of this.writes.values()) {
      if (other.appliedTo === row && other.user === user && mustPrecede(write, other)) {
        this.faults.push(
          `order: ${write.mode} ${value} is applied after the later ${other.mode} ${other.value}`,
        );
      }
    }
    if (old && !this.#mayReplace(write, old)) {
      this.faults.push(`another's edit ${old} is overwritten by ${value}`);
    }
  }

  #isNew(value) {
    return this.writes.has(value) && !this.writes.get(value).appliedTo;
  }

  /** An ordinary write is not checked, and one to a row that the app has no copy of cannot be. */
  #mayReplace({ user, seen, isBlind }, old) {
    const replaced = this.writes.get(old);
    return isBlind || replaced && this.mayGoAs(replaced, user) || this.inGap.has(old) ||
      seen.includes(old);
  }

  #delete(table, row, user) {
    const own = this.#deletesOf(row.id).filter((write) => this.mayGoAs(write, user));
    if (!own.length) this.faults.push(`the delete of ${row.id} is sent as ${user}`);
    else if (!own.some((write) => TEXTS.every((name) => this.#mayReplace(write, row[name])))) {
      this.faults.push(`another's edit is overwritten by the delete of ${JSON.stringify(row)}`);
    }
    this.remove(table, row);
    return [204];
  }

  #list(rows, url) {
    if (this.paging === "none") return [200, rows];
    if (this.paging === "newest") rows.reverse();
    const page = +(url.searchParams.get("page") ?? 1);
    const results = rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
    if (page > 1 && !results.length) return [404, { detail: "Invalid page." }];
    const link = (number) => {
      const other = new URL(url);
      other.searchParams.set("page", number);
      return other.href;
    };
    return [200, {
      count: rows.length,
      next: page * PAGE_SIZE < rows.length ? link(page + 1) : null,
      previous: page > 1 ? link(page - 1) : null,
      results,
    }];
  }
}

/** Other tabs know of a write only through the outbox, and perhaps late. */
function mustPrecede(write, other) {
  if (write.user !== other.user) return false;
  if (write.tab !== other.tab) {
    return other.mode === "queued" && other.calledAt > write.acceptedAt;
  }
  const isKnownToSender = write.mode === "queued" || other.sender === write.tab.name;
  return isKnownToSender && other.calledAt > write.calledAt;
}
