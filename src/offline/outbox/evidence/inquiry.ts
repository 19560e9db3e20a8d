import { asRow, isRow, type Row } from "../../../base/mod.ts";
import { replyError, type Send } from "../../../http/mod.ts";
import type { WriteMethod } from "../../../ledger/mod.ts";
import type { Baseline, Entry, Hold } from "../entry.ts";
import type { OutboxState } from "../outbox_state.ts";
import type { Rows } from "../rows.ts";
import { isFinal, isMissing, unlessBroken } from "./failures.ts";

/** How to send a write, where that is not just as it was queued. */
export interface Sending {
  fields: Row;
  method?: WriteMethod;
  /** The row that it goes to: one whose key has changed, or one that a refused insert has left. */
  target?: Entry["target"];
  /** The row as it is just before. */
  before?: Row;
  baseline?: Baseline;
}

/** What a look at the server has shown: that a write is there, is to be held, or may go. */
export type Verdict = { done: Row } | { hold: Hold; learnt?: Partial<Entry> } | { send: Sending };

/** What has been found out about a server, so that it is not asked for each write. */
export class Findings {
  /** The writable fields of each folder's inserts and updates. `undefined` if the server does not say. */
  readonly writable: Map<string, string[] | undefined> = new Map();
  /** By the URL at which rows are inserted, or that of a filtered list. `undefined` if there is no list. */
  readonly baselines: Map<string, Baseline | undefined> = new Map();
  /** For each list that can be read only from its start, the last page that was reached. */
  readonly lastPages: Map<string, string> = new Map();
  /** The lists that were asked for their newest rows first, and have been seen to obey. */
  readonly newestFirst: Set<string> = new Set();

  /** The folders in which this user was refused a row as it is saved. */
  readonly withoutSources: Set<string> = new Set();

  /** Forgets what holds only for one run. */
  startRun(): void {
    this.baselines.clear();
    for (const [folder, fields] of this.writable) if (!fields) this.writable.delete(folder);
  }
}

/** What examining a write needs. It reads from the server, and writes nothing. */
export interface Inquiry {
  rows: Rows;
  /** Gets past the HTTP cache. Rejects if the server has not answered, or wants a login. */
  send: Send;
  findings: Findings;
  state: OutboxState;
  /** The user's id, if the server has given that. */
  userId: string | undefined;
}

export async function readRow({ send }: Inquiry, url: string): Promise<Row> {
  const { body } = await send({ url, isItem: true });
  if (!isRow(body)) throw replyError({ url }, "the reply is no object", body);
  return body;
}

/** Reads a row as it is saved, or else as any reader sees it. */
export async function readSource(inquiry: Inquiry, url: string): Promise<Row> {
  const { findings: { withoutSources }, rows } = inquiry;
  const { traits } = rows;
  const folder = rows.address(url).parent;
  const sourceURL = withoutSources.has(folder) ? url : traits.sourceURLOf(url);
  try {
    return await readRow(inquiry, sourceURL);
  } catch (error) {
    if (sourceURL === url || !isFinal(traits, error) || isMissing(traits, error)) throw error;
    const row = await readRow(inquiry, url);
    withoutSources.add(folder);
    return row;
  }
}

/**
 * Asks with OPTIONS which fields a write could set, once for a folder's inserts and once for its
 * updates. Gives nothing if the server does not say.
 */
export async function writableFieldsOf(
  inquiry: Inquiry,
  { method, target }: Entry,
  url: string = target.url,
): Promise<string[] | undefined> {
  const { findings: { writable }, rows: { traits }, send } = inquiry;
  const name = `${method === "POST" ? "insert" : "update"} ${target.folder}`;
  if (!writable.has(name)) {
    const reply = await unlessBroken(
      traits,
      () => send({ method: "OPTIONS", url, asksNoLogin: true }),
      () => send({ url, asksNoLogin: true }),
    );
    writable.set(name, traits.writableFieldsIn(asRow(reply?.body)));
  }
  return writable.get(name);
}
