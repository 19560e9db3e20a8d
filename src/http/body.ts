import { type Cancellation, ignore } from "./cancellation.ts";
import { headerIn } from "./headers.ts";

/** Charsets by the first byte of their byte-order mark. */
const MARKS: Record<number, string> = { 0xEF: "utf-8", 0xFE: "utf-16be", 0xFF: "utf-16le" };

/**
 * Reads a reply as text, by its byte-order mark or its declared charset. `onInvalid` hears of bytes
 * that are not valid in that charset, and so become replacement characters.
 */
export async function readText(
  response: Response,
  maxBytes: number,
  cancellation: Cancellation,
  onInvalid: (charset: string) => void,
): Promise<string | undefined> {
  if (!globalThis.TextDecoder || !response.arrayBuffer) {
    const text = await cancellation.race(readAsUTF8(response));
    return text.length > maxBytes ? undefined : text;
  }
  const reader = response.body?.getReader?.();
  // Some replacements for fetch() have no Web streams.
  const bytes = reader
    ? await readBytes(reader, maxBytes, cancellation)
    : new Uint8Array(await cancellation.race(response.arrayBuffer()));
  if (!bytes || bytes.length > maxBytes) return;
  const decoder = decoderFor(MARKS[bytes[0]!] ?? charsetOf(response));
  const text = decoder.decode(bytes);
  // The server may also have sent the replacement character on purpose.
  if (text.includes("\uFFFD") && !isValidIn(decoder.encoding, bytes)) onInvalid(decoder.encoding);
  return text;
}

function isValidIn(charset: string, bytes: Uint8Array): boolean {
  try {
    new TextDecoder(charset, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

function decoderFor(charset: string | undefined): TextDecoder {
  try {
    return new TextDecoder(charset);
  } catch {
    return new TextDecoder();
  }
}

function charsetOf({ headers }: Response): string | undefined {
  return /charset="?([\w-]+)/i.exec(headerIn(headers, "content-type") ?? "")?.[1];
}

/** For jsdom and React Native, which have no decoder. It refuses text that it would garble. */
async function readAsUTF8(response: Response): Promise<string> {
  const text = await response.text();
  const charset = charsetOf(response) ?? "utf-8";
  if (/^utf-?8$/i.test(charset) || !text.includes("\uFFFD")) return text;
  throw new Error(`a reply in ${charset} needs a TextDecoder`);
}

async function readBytes(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  maxBytes: number,
  cancellation: Cancellation,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let isDone = false;
  // This also ends a read that is pending.
  cancellation.onCancel(() => {
    if (!isDone) reader.cancel().catch(ignore);
  });
  while (true) {
    const { done, value } = await reader.read();
    if (done) break;
    size += value.length;
    if (size > maxBytes) return;
    chunks.push(value);
  }
  isDone = true;
  cancellation.throwIfCancelled();
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
