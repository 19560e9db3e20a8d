// Notes what a list holds before an insert is sent, so that a new row can later be told from an old one.
import type { Key } from "../../../base/mod.ts";
import type { Send } from "../../../http/mod.ts";
import { paramsOf, withParam } from "../../../url/mod.ts";
import type { Baseline, Entry } from "../entry.ts";
import type { Rows } from "../rows.ts";
import { probe, unlessBroken } from "./failures.ts";
import type { Findings, Inquiry } from "./inquiry.ts";
import { Listing, MIN_ORDERED } from "./listing.ts";

/** A baseline is stored with each insert, so a long list is summed up by its highest id. */
const MAX_KEYS = 200;
/** How much is read of a list whose order hides its newest row, and of one that only a cursor leads through. */
const MAX_UNORDERED_PAGES = 5;
const MAX_CURSOR_PAGES = 20;

/** Gives nothing if the folder has no list for this user. Each list is read once in a run. */
export async function baselineOf(given: Inquiry, entry: Entry): Promise<Baseline | undefined> {
  // The insert itself will show whether it needs a login.
  const send: Send = (request) => given.send({ ...request, asksNoLogin: true });
  const inquiry = { ...given, send };
  const { traits } = inquiry.rows;
  const plain = await readOnce(inquiry, entry, traits.listURLsOf(entry.target.url, entry.fields));
  if (plain?.keys.length || plain?.url && traits.asksForNewestFirst?.(plain.url)) return plain;
  const filtered = filteredURLOf(inquiry.rows, entry);
  return filtered ? await readOnce(inquiry, entry, [filtered]) : plain;
}

/** A baseline that takes no request: the rows that are cached. */
export function cachedBaselineOf(rows: Rows, folder: string): Baseline {
  return { keys: [...rows.cachedIn(folder).keys()].slice(-MAX_KEYS), hasMore: true };
}

/** Takes in a row that an insert of this run has made. Any row that follows has a higher id. */
export function noteInserted({ baselines }: Findings, baseline: Baseline, id: Key): void {
  for (const [url, known] of baselines) {
    if (!known || known.url !== baseline.url) continue;
    const total = known.total === undefined ? undefined : known.total + 1;
    const direction = known.direction ?? (typeof id === "number" ? 1 : undefined);
    baselines.set(url, summedUp({ ...known, keys: [...known.keys, id], total, direction }));
  }
}

/** After an insert that may have made a row which no baseline knows. */
export function forgetBaselines({ baselines }: Findings, { target }: Entry): void {
  for (const [url, known] of baselines) {
    if (known && url.startsWith(target.folder)) baselines.delete(url);
  }
}

/** The ids in a list that are sure to be new since a baseline, and those that may be. */
export function newKeysOf(baseline: Baseline, listing: Listing): { added: Key[]; unsure: Key[] } {
  const { keys } = listing;
  const old = new Set(baseline.keys);
  const unseen = keys.filter((key) => !old.has(key));
  if (!baseline.hasMore) return { added: unseen, unsure: [] };
  if (!areNumbers(unseen) || !areNumbers(baseline.keys)) {
    // The rows ahead of the first known one are new, if the total has grown by exactly so many.
    const ahead = keys.slice(0, Math.max(keys.findIndex((key) => old.has(key)), 0));
    const isGrowth = ahead.length === (listing.total ?? NaN) - (baseline.total ?? NaN);
    const added = isGrowth ? ahead : [];
    return { added, unsure: unseen.filter((key) => !added.includes(key)) };
  }
  const highest = highestOf(baseline.keys);
  const higher = unseen.filter((key) => key > highest).sort((a, b) => a - b);
  // A stored baseline that names no list may have taken its direction from just two rows.
  const hasNewest = baseline.url ? baseline.direction : baseline.direction === listing.direction;
  if (baseline.direction && hasNewest) return { added: higher, unsure: [] };
  // The list has grown by some rows, so as many of its highest ids are new. The others may be old.
  const growth = Math.max(keys.length - (baseline.total ?? Infinity), 0);
  const cut = Math.max(higher.length - growth, 0);
  return { added: higher.slice(cut), unsure: higher.slice(0, cut) };
}

/** Whether a list that begins with its newest row has been read back to the rows of a baseline. */
export function isPastNews(baseline: Baseline, listing: Listing): boolean {
  const { keys, direction, total = 0 } = listing;
  return direction === -1 && areNumbers(baseline.keys) &&
    keys.length > total - (baseline.total ?? 0) &&
    +keys.at(-1)! <= highestOf(baseline.keys);
}

async function readOnce(
  inquiry: Inquiry,
  { target }: Entry,
  urls: string[],
): Promise<Baseline | undefined> {
  const { findings: { baselines }, rows: { traits } } = inquiry;
  const name = urls[0]!;
  if (!baselines.has(name)) {
    const baseline = await unlessBroken(
      traits,
      () => read(inquiry, urls, target.folder),
      () => probe(inquiry.rows, inquiry.send, target.url, target.folder),
    );
    baselines.set(name, baseline);
  }
  return baselines.get(name);
}

async function read(
  inquiry: Inquiry,
  urls: string[],
  folder: string,
): Promise<Baseline | undefined> {
  const listing = await Listing.open(inquiry, urls, folder);
  if (!listing || listing.hasNamelessRows) return;
  const direction = await readDirection(inquiry, listing);
  const { url, total, pagesLeft = 0 } = listing;
  if (listing.hasMore && direction) {
    const hasNewest = direction < 0 || await readToNewest(inquiry.findings, listing);
    if (hasNewest) return summedUp({ url, total, keys: listing.keys, hasMore: true, direction });
  } else if (pagesLeft < MAX_UNORDERED_PAGES) {
    await listing.readUntil(() => false, MAX_UNORDERED_PAGES);
  }
  const { keys, hasMore } = listing;
  const cached = hasMore ? [...inquiry.rows.cachedIn(folder).keys()] : [];
  return summedUp({ url, total, keys: [...new Set([...keys, ...cached])], hasMore });
}

/** Reads as many rows as it takes to tell whether ids rise or fall along a list. */
async function readDirection(
  { findings: { newestFirst }, rows: { traits } }: Inquiry,
  listing: Listing,
): Promise<number | undefined> {
  const { url } = listing;
  const isKnown = newestFirst.has(url);
  await listing.readUntil(
    () => listing.rows.size >= (isKnown ? 1 : MIN_ORDERED),
    MAX_UNORDERED_PAGES,
  );
  if (isKnown && listing.rows.size) return -1;
  if (listing.direction === -1 && traits.asksForNewestFirst?.(url)) newestFirst.add(url);
  return listing.direction;
}

/** Says whether it has reached the end of a list that begins with its oldest row. */
async function readToNewest({ lastPages }: Findings, listing: Listing): Promise<boolean> {
  const { url, lastPage, pagesLeft } = listing;
  const [reached, count] = [lastPages.get(url), listing.rows.size];
  if (pagesLeft) listing.skipTo();
  else if (reached && reached !== lastPage) listing.skipTo(reached);
  lastPages.delete(url);
  await listing.readUntil(() => false, MAX_CURSOR_PAGES);
  if (listing.rows.size === count) return false;
  lastPages.set(url, listing.lastPage!);
  return !listing.hasMore && listing.direction === 1;
}

/** Where the plain list is empty, the filters that the app always uses there, with this insert's values. */
export function filteredURLOf(rows: Rows, { fields, target }: Entry): string | undefined {
  const lists = rows.listsIn(target.folder).map(paramsOf);
  const isUsed = (name: string | undefined): boolean =>
    !!name && lists.length > 0 && lists.every((params) => params.has(name));
  let { url } = target;
  for (const [field, value] of Object.entries(fields)) {
    const name = [field, rows.traits.readNameOf?.(field)].find(isUsed);
    const isScalar = typeof value !== "object" && value !== "";
    if (name && isScalar) url = withParam(url, name, value);
  }
  return url === target.url ? undefined : url;
}

function summedUp(baseline: Baseline): Baseline {
  const { keys, hasMore, direction } = baseline;
  if (!areNumbers(keys) || !hasMore && keys.length <= MAX_KEYS) return baseline;
  const order = hasMore ? direction : direction ?? 1;
  return {
    ...baseline,
    keys: keys.length ? [highestOf(keys)] : [],
    hasMore: true,
    direction: order,
  };
}

function areNumbers(keys: Key[]): keys is number[] {
  return keys.every((key) => typeof key === "number");
}

function highestOf(keys: number[]): number {
  return keys.reduce((highest, key) => Math.max(highest, key), -Infinity);
}
