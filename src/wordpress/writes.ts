import { asRow, SerialQueue } from "../base/mod.ts";
import { type Request, requestError, type Send, statusOf } from "../http/mod.ts";
import type { PlannedWrite } from "../ledger/mod.ts";
import { isWithin, withParam } from "../url/mod.ts";
import type { Answer } from "../write/mod.ts";
import { isCoreRoute } from "./core_routes.ts";
import { confirm } from "./fields.ts";
import type { WordpressDeleteOptions } from "./options.ts";
import { explain } from "./replies.ts";
import { resendWithRequired } from "./required_members.ts";

const BATCH_SIZE = 25;

/** What a batch has made of one request. With nothing, that has to go alone. */
type Batched = PromiseSettledResult<Partial<Answer> | undefined> | undefined;

/** Gives a promise for each write. One whose edits cannot be found is not sent. */
export function sendWrites(
  root: string,
  writes: PlannedWrite[],
  send: Send,
  options: WordpressDeleteOptions,
  findEdits: (write: PlannedWrite) => Promise<void>,
): Promise<Answer>[] {
  const queue = new SerialQueue();
  const found = writes.map((write) => {
    if (write.needsOriginal) return queue.run(() => findEdits(write));
  });
  const sending = Promise.allSettled(found).then(() => {
    const ready = writes.filter(({ needsOriginal }) => !needsOriginal);
    const answers = sendAll(root, ready, send, options);
    return new Map(answers.map((answer, at) => [ready[at], answer]));
  });
  return writes.map(async (write, at) => {
    const answers = await sending;
    // A write that was not sent rejects with the reason why its edits were not found.
    return answers.get(write) ?? found[at] as Promise<never>;
  });
}

/**
 * Sends writes: in batches where WordPress allows, else one by one. Batches and inserts go one at
 * a time, as WordPress picks a free slug with no lock.
 */
function sendAll(
  root: string,
  writes: PlannedWrite[],
  send: Send,
  options: WordpressDeleteOptions,
): Promise<Answer>[] {
  const queue = new SerialQueue();
  const requests = writes.map((write) => requestOf(write, options));
  let batch: Promise<Batched[]>;
  return requests.map(async (request, index) => {
    const at = index % BATCH_SIZE;
    if (at === 0) {
      const chunk = requests.slice(index, index + BATCH_SIZE);
      const canBatch = chunk.length > 1 && chunk.every((it) => fitsBatch(it, root));
      batch = canBatch ? queue.run(() => sendBatch(root, chunk, send)) : Promise.resolve([]);
    }
    const isInsert = writes[index]?.method === "POST";
    const alone = (): Promise<Answer> => send(tunnelled(request));
    const answer = await batch
      .then((answers) => {
        const outcome = answers[at];
        if (outcome?.status === "rejected") throw outcome.reason;
        const batched = outcome && checked(request, outcome.value);
        if (batched) return batched;
        return isInsert ? queue.run(alone) : alone();
      })
      .catch((error) => {
        if (isInsert) throw error;
        return resendWithRequired(request, error, send);
      });
    if (typeof request.body === "string") confirm(JSON.parse(request.body), answer.body);
    return answer;
  });
}

function requestOf(
  { method, url, body }: PlannedWrite,
  { force, reassign }: WordpressDeleteOptions,
): Request {
  // After an upload's 5xx the file may well be there.
  if (method !== "DELETE") return { method: "POST", url, body, once: typeof body === "object" };
  if (force) url = withParam(url, "force", true);
  if (reassign !== undefined) url = withParam(url, "reassign", reassign);
  return { method, url };
}

/** Hosts block PUT and DELETE, so everything travels as a POST. */
function tunnelled(request: Request): Request {
  const { method, url } = request;
  return method === "DELETE" ? { method: "POST", url: withParam(url, "_method", method) } : request;
}

/** A plugin's API key may count on its own routes only, and `batch/v1` would refuse it. */
function fitsBatch({ url, body }: Request, root: string): boolean {
  return typeof body !== "object" && isWithin(url, root) && isCoreRoute(url.replace(/\?.*/, ""));
}

async function sendBatch(root: string, chunk: Request[], send: Send): Promise<Batched[]> {
  const requests = chunk.map(({ method, url, body }) => ({
    method,
    // Inside a batch, a trailing slash matches no route.
    path: url.slice(root.length).replace(/^([^?]*?)\/+(?=\?|$)/, "$1"),
    body: typeof body === "string" ? JSON.parse(body) : undefined,
  }));
  try {
    const { body } = await send({
      method: "POST",
      url: `${root}/batch/v1`,
      body: JSON.stringify({ requests }),
    });
    const { responses } = asRow(body) as { responses?: Partial<Answer>[] };
    return chunk.map((_, at) => ({ status: "fulfilled", value: responses?.[at] }));
  } catch (reason) {
    if (isTooLarge(reason) && chunk.length > 1) {
      const half = Math.ceil(chunk.length / 2);
      const first = await sendBatch(root, chunk.slice(0, half), send);
      return [...first, ...await sendBatch(root, chunk.slice(half), send)];
    }
    // The route is missing or blocked, so nothing was written.
    const goesAlone = isTooLarge(reason) || [403, 404, 405].includes(statusOf(reason));
    return chunk.map(() => goesAlone ? undefined : { status: "rejected", reason });
  }
}

/** A site may have lowered the limit of a batch. */
function isTooLarge(error: unknown): boolean {
  const { details } = asRow(asRow(asRow(error).body).data);
  return asRow(asRow(details).requests).code === "rest_too_many_items";
}

/** Deleting a template that the theme has a file for only resets it. */
export function outlivesDelete({ folder, object }: Partial<PlannedWrite>, reply: unknown): boolean {
  if (!folder || !isCoreRoute(folder) || !/\/template(s|-parts)$/.test(folder)) return false;
  const { previous = reply } = asRow(reply);
  return (asRow(previous).has_theme_file ?? object?.has_theme_file) !== false;
}

/** One answer of a batch, or nothing if its request has to go alone. Throws if it is a failure. */
function checked(request: Request, answer?: Partial<Answer>): Answer | undefined {
  const { status = 0, body } = answer ?? {};
  const { summary = "no result in the batch", ...details } = explain(body, false) ?? {};
  // Alone, a 401 can wait for a login.
  if (status === 401 || details.code === "rest_batch_not_allowed") return;
  if (!status || status >= 300) throw requestError(request, summary, { ...details, status, body });
  return { status, body };
}
