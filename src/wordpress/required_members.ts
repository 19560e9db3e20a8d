import { asRow, type Row } from "../base/mod.ts";
import type { Request, Send } from "../http/mod.ts";
import { withParam } from "../url/mod.ts";
import type { Answer } from "../write/mod.ts";

/**
 * Answers a refusal of a field such as `acf` that lacks a required member: sends the update again,
 * with that member as the server has it now. Throws any other error.
 */
export async function resendWithRequired(
  request: Request,
  error: unknown,
  send: Send,
  present?: Row,
): Promise<Answer> {
  const data = asRow(asRow(asRow(error).body).data);
  const detailsOf = (name: string): Row => asRow(asRow(data.details)[name]);
  const sent = typeof request.body === "string" ? JSON.parse(request.body) : {};
  const name = Object.keys(sent).find((name) => detailsOf(name).code === "rest_property_required");
  if (!name) throw error;
  const record = present ?? await readForEdit(request.url, send);
  // Only the message names the member. It may be in any language, so look for the word.
  const message = `${asRow(data.params)[name]} ${detailsOf(name).message}`;
  const words: string[] = message.match(/[\w-]+/g) ?? [];
  const missing = Object.entries(asRow(record[name]))
    .filter(([member]) => words.includes(member) && !Object.hasOwn(asRow(sent[name]), member));
  if (!missing.length) throw error;
  const body = JSON.stringify({
    ...sent,
    [name]: { ...Object.fromEntries(missing), ...sent[name] },
  });
  const fuller = { ...request, body };
  return await send(fuller).catch((next) => resendWithRequired(fuller, next, send, record));
}

async function readForEdit(url: string, send: Send): Promise<Row> {
  const { body } = await send({ url: withParam(url, "context", "edit") });
  return body as Row;
}
