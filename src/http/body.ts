import { type Cancellation, ignore } from "./cancellation.ts";

/** Charsets by the first byte of their byte-order mark. */
const MARKS: Record<number, string> = { 0xEF: "utf-8", 0xFE: "utf-16be", 0xFF: "utf-16le" };

/** Reads a reply as text, by its byte-order mark or its declared charset. */
export async function readText(
  response: Response,
  maxBytes: number,
  cancellation: Cancellation,
): Promise<string | undefined> {
  const reader = response.body?.getReader?.();
  // Some replacements for fetch() have no Web streams.
  const bytes = reader
    ? await readBytes(reader, maxBytes, cancellation)
    : new Uint8Array(await cancellation.race(response.arrayBuffer()));
  if (!bytes || bytes.length > maxBytes) return;
  const charset = MARKS[bytes[0]!] ??
    /charset="?([\w-]+)/i.exec(response.headers.get("content-type")!)?.[1];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

async function readBytes(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  maxBytes: number,
  cancellation: Cancellation,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let isOver = false;
  // This also ends a read that is pending.
  cancellation.onCancel(() => isOver || reader.cancel().catch(ignore));
  for (let step; !(step = await reader.read()).done;) {
    if ((size += step.value.length) > maxBytes) return;
    chunks.push(step.value);
  }
  isOver = true;
  cancellation.throwIfCancelled();
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(size);
  for (let chunk; (chunk = chunks.pop());) {
    bytes.set(chunk, size -= chunk.length);
  }
  return bytes;
}
