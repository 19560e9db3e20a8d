import type { Row } from "../base/values.ts";
import { requestError, statusOf } from "../http/error.ts";
import type { Request, Send } from "../http/request.ts";
import { withParam } from "../url/params.ts";
import { isWithin } from "../url/scope.ts";
import type { Write } from "../write/writes.ts";
import { confirm } from "./fields.ts";
import type { WordpressDeleteOptions } from "./options.ts";
import { explain } from "./replies.ts";

const BATCH_SIZE = 25;

/** Sends writes: in batches where WordPress allows, else one by one. */
export function sendWrites(
  root: string,
  writes: Write[],
  send: Send,
  { force, reassign }: WordpressDeleteOptions,
): Promise<unknown>[] {
  // Hosts block PUT and DELETE, so everything travels as a POST.
  const requests = writes.map(({ method, url, body }): Request => {
    if (method !== "DELETE") {
      // After an upload's 5xx the file may well be there.
      return { method: "POST", url, body, once: body instanceof FormData };
    }
    if (force) url = withParam(url, "force", true);
    if (reassign !== undefined) url = withParam(url, "reassign", reassign);
    return { method, url };
  });
  const sendAlone = async (request: Request): Promise<unknown> => {
    const { method, url } = request;
    const tunnel = method === "DELETE" &&
      { method: "POST", url: withParam(url, "_method", method) };
    return (await send(tunnel || request)).body;
  };

  const sendBatch = async (chunk: Request[]): Promise<Row[] | undefined> => {
    if (
      chunk.length < 2 || chunk.some((it) => it.once || !isWithin(it.url, root))
    ) return;
    const requests = chunk.map(({ method, url, body }) => ({
      method,
      path: url.slice(root.length),
      body: body && JSON.parse(body as string),
    }));
    try {
      const url = `${root}/batch/v1`;
      const { body } = await send({
        method: "POST",
        url,
        body: JSON.stringify({ requests }),
      });
      return (body as { responses?: Row[] })?.responses ?? [];
    } catch (error) {
      // The route is missing or blocked, so nothing was written.
      if (![403, 404, 405].includes(statusOf(error))) throw error;
    }
  };

  let batch: Promise<Row[] | undefined>;
  return requests.map(async (request, index) => {
    const at = index % BATCH_SIZE;
    if (!at) batch = sendBatch(requests.slice(index, index + BATCH_SIZE));
    const responses = await batch;
    let { status = 0, body } = (responses?.[at] ?? {}) as {
      status?: number;
      body?: unknown;
    };
    const { reason = "no result in the batch", ...details } = explain(body, false) ?? {};
    // Alone, a 401 can wait for a login.
    if (
      !responses || status === 401 || details.code === "rest_batch_not_allowed"
    ) {
      body = await sendAlone(request);
    } else if (!status || status >= 300) {
      throw requestError(request, reason, { ...details, status, body });
    }
    if (typeof request.body === "string") {
      confirm(JSON.parse(request.body), body);
    }
    return body;
  });
}
