import { isRow, type Row, type UploadProgress } from "../../base/mod.ts";
import { type Body, Cancellation, isWrite, requestError, type Send } from "../../http/mod.ts";
import { type Answer, reportingUpload } from "../../write/mod.ts";
import { Interruption } from "./after_failure.ts";
import { bodyOf, isStoredFile, withFiles } from "./bodies.ts";
import type { Entry } from "./entry.ts";
import type { Sending } from "./evidence/inquiry.ts";
import type { OutboxStore } from "./outbox_store.ts";
import { plannedOf } from "./planned.ts";
import type { Run } from "./run.ts";
import { timeLeft } from "./transitions.ts";

const ACCEPTED = 202;
/** The slowest upload that is waited for. */
const BYTES_PER_MILLISECOND = 10;
/** The size that is allowed for a file which does not say its own: a large photo's. */
const ASSUMED_SIZE = 5e6;

/** Sends a write that this tab has claimed, and gives its row or an action's reply. Discarding it aborts the request. */
export async function transmit(run: Run, entry: Entry, sending: Sending): Promise<unknown> {
  const { store } = run;
  const stop = new Cancellation();
  const stopListening = store.changed.add(() => {
    const present = store.state.entries.get(entry.id);
    if (!present || present.isWithdrawn !== entry.isWithdrawn) stop.cancel(new Interruption("now"));
  });
  const { fields, method = entry.method, target = entry.target } = sending;
  const { status, body } = await request(run, { ...entry, method, target }, fields, stop)
    .finally(stopListening);
  if (entry.action) return body;
  if (method === "DELETE") return fields;
  // That is the reply of a job, and not the row.
  if (status === ACCEPTED) return {};
  if (isRow(body)) return body;
  if (status === 200) {
    throw requestError({ method, ...target }, "the reply is no object", { status });
  }
  return {};
}

async function request(run: Run, entry: Entry, fields: Row, stop: Cancellation): Promise<Answer> {
  const { store, tab } = run;
  const { id, action, options } = entry;
  const body = bodyToSend(store, entry, fields);
  const size = sizeOf(fields);
  const timeout = (options.timeout ?? run.timeout) + Math.ceil(size / BYTES_PER_MILLISECOND);
  const onProgress = size ? (progress: UploadProgress) => run.onProgress(id, progress) : undefined;
  const fetchFor = reportingUpload(onProgress, run.report);
  onProgress?.({ loaded: 0, total: size });
  // A tab that was frozen may find that another has taken its write over.
  const mayGo = (): boolean => {
    const { claim } = store.state.entries.get(id) ?? {};
    return claim?.tab === tab && timeLeft(claim, Date.now()) > 0 && run.signers.isPresent(entry);
  };
  const send: Send = (request) =>
    run.send(
      { ...request, headers: options.headers, timeout, fetchFor, skipsCache: !isWrite(request) },
      mayGo,
      stop,
    );
  if (action) return await send({ method: action.method, url: action.url, body });
  return await run.writes.transmit({ ...plannedOf(entry), sent: fields, body }, send, options);
}

function bodyToSend(
  store: OutboxStore,
  { action, encoding, method }: Entry,
  fields: Row,
): Body | undefined {
  if (method === "DELETE") return;
  if (action?.isWrapped) return JSON.stringify(fields.body);
  return bodyOf(encoding ? withFiles(fields, (id) => store.readFile(id)) : fields, encoding);
}

/** The bytes in the files among some fields. */
function sizeOf(fields: Row): number {
  const files = Object.values(fields).flat().filter(isStoredFile);
  return files.reduce((sum, { size, uri }) => sum + (uri ? ASSUMED_SIZE : size), 0);
}
