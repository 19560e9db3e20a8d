// One client, one size, one process: local_reads.js CONTENDER COUNT. Prints the median nanoseconds of
// each job. `local_reads.js update COUNT` prints the requests that bring a download up to date.
import { deepStrictEqual } from "node:assert";
import process from "node:process";
import { setImmediate as nextTask } from "node:timers/promises";
import { download, LOCAL_CLIENTS } from "./local_read_clients.js";
import { editOf, firstPageOf, LISTS, makeRows, WATCHED } from "./local_read_jobs.js";

const MAX_TURNS = 40;
const MIN_TURNS = 6;
/** A slow job gets no further turn after this many milliseconds. */
const TIME_PER_JOB = 1000;

/** The median of the later half of the turns. The earlier half is for the compiler. */
async function medianOf(timeTurn) {
  const times = [];
  const end = performance.now() + TIME_PER_JOB;
  while (times.length < MIN_TURNS || times.length < MAX_TURNS && performance.now() < end) {
    times.push(await timeTurn(times.length));
    // What a turn has left to do is no part of the next one's time.
    await nextTask();
  }
  const later = times.slice(times.length >> 1).sort((a, b) => a - b);
  return later[later.length >> 1] * 1e6;
}

/** Watches lists as a view does, which reads its rows again whenever it is told of a change. */
class Screen {
  #onChange = () => {};

  constructor(client, lists) {
    this.views = lists.map((list) => client.watch(list, () => this.#onChange()));
  }

  /** Resolves with the rows of each list, once they have the ids of these pages. */
  shows(pages) {
    return new Promise((resolve) => {
      this.#onChange = () => {
        const shown = this.views.map((view) => view.rows() ?? []);
        if (shown.every((rows, at) => idsOf(rows) === idsOf(pages[at]))) resolve(shown);
      };
      this.#onChange();
    });
  }

  async close() {
    this.#onChange = () => {};
    for (const view of this.views) await view.stop();
  }
}

const idsOf = (rows) => rows.map(({ id }) => id).join();

/** TanStack DB adds fields of its own, whose names begin with `$`. */
function checkRows(shown, pages) {
  const bare = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => name[0] !== "$"));
  deepStrictEqual(shown.map((rows) => rows.map(bare)), pages);
}

async function timeFirstPage(client, rows, list) {
  const pages = [firstPageOf(rows, list)];
  const start = performance.now();
  const screen = new Screen(client, [list]);
  const shown = await screen.shows(pages);
  const time = performance.now() - start;
  checkRows(shown, pages);
  await screen.close();
  return time;
}

async function timeEdits(client, rows, lists, nextEdit) {
  const screen = new Screen(client, lists);
  let pages = lists.map((list) => firstPageOf(rows, list));
  await screen.shows(pages);
  const median = await medianOf(async () => {
    const changes = nextEdit();
    const row = { ...rows[changes.id - 1], ...changes };
    rows[row.id - 1] = row;
    pages = lists.map((list, at) => pageAfterEdit(rows, list, pages[at], row));
    const start = performance.now();
    const edit = client.edit(changes);
    const shown = await screen.shows(pages);
    const time = performance.now() - start;
    checkRows(shown, pages);
    await edit;
    return time;
  });
  await screen.close();
  return median;
}

/** Sorts all rows again only if the edited one may have left the page. */
function pageAfterEdit(rows, list, page, edited) {
  return firstPageOf(page.some(({ id }) => id === edited.id) ? rows : [...page, edited], list);
}

async function timeJobs(open, rows) {
  const client = await open([...rows]);
  const times = {};
  for (const [name, listOf] of Object.entries(LISTS)) {
    times[`First page: ${name}`] = await medianOf((at) => timeFirstPage(client, rows, listOf(at)));
  }
  let edits = 0;
  const nextEdit = () => editOf(edits++, rows.length);
  for (const [name, lists] of Object.entries(WATCHED)) {
    times[`An edit: ${name}`] = await timeEdits(client, rows, lists, nextEdit);
  }
  return times;
}

async function countUpdate(rows) {
  const { api, server, update } = await download(rows);
  rows[7] = { ...rows[7], score: rows.length, updated: new Date().toISOString() };
  server.requests = 0;
  await update();
  const { requests } = server;
  server.isOffline = true;
  const list = { filters: [], ordering: "-score" };
  const shown = await api.fetchList("/rows/", { params: { ordering: list.ordering } });
  checkRows([shown], [firstPageOf(rows, list)]);
  return requests;
}

const [name, count] = process.argv.slice(2);
// Parsed, as an app's rows are: V8 lays out such objects and texts otherwise than computed ones.
const rows = JSON.parse(JSON.stringify(makeRows(+count)));
// A list that never shows the right rows would otherwise wait for ever.
setTimeout(() => {
  throw new Error(`${name} has not shown the expected rows`);
}, 120_000);
const result = name === "update"
  ? await countUpdate(rows)
  : await timeJobs(LOCAL_CLIENTS[name], rows);
console.log(JSON.stringify(result));
process.exit();
