// Divides a query's rows into chunks, so that an edit has little to store again.

/** About how many characters of JSON a chunk has. */
const CHUNK_SIZE = 25_000;

export interface Chunk {
  /** Chunks are in the order of this number. It may be a fraction, so that one fits in between. */
  readonly order: number;
  readonly rows: readonly unknown[];
}

/**
 * The chunks of some rows. Those of `old` that hold the very same rows are used again. Only the
 * last chunk may be under a third full, so that they do not crumble.
 */
export function chunksOf(rows: readonly unknown[], old: readonly Chunk[]): Chunk[] {
  const sample = [rows[0], rows[rows.length >> 1], rows.at(-1)];
  const size = Math.ceil(CHUNK_SIZE * sample.length / JSON.stringify(sample).length);
  const byFirstRow = new Map(old.map((chunk) => [chunk.rows[0], chunk]));
  const chunks: Chunk[] = [];
  let start = 0;

  /** Makes new chunks of the rows up to `end`, which come before the chunk of this order. */
  function fill(end: number, before?: number): void {
    const count = Math.ceil((end - start) / size);
    const after = chunks.at(-1)?.order ?? (before === undefined ? 0 : before - count - 1);
    const step = before === undefined ? 1 : (before - after) / (count + 1);
    const cut = (at: number): number => start + Math.round((end - start) * at / count);
    for (let at = 0; at < count; at++) {
      chunks.push({ order: after + step * (at + 1), rows: rows.slice(cut(at), cut(at + 1)) });
    }
  }

  for (let at = 0; at < rows.length; at++) {
    const chunk = byFirstRow.get(rows[at]);
    if (!chunk) continue;
    const end = at + chunk.rows.length;
    const isLargeEnough = chunk.rows.length >= size / 3 || end === rows.length;
    const leavesNoCrumb = at === start || at - start >= size / 3;
    // With a margin, since a fraction cannot be halved for ever.
    const isInOrder = chunk.order > (chunks.at(-1)?.order ?? -Infinity) + 1e-4;
    const isIntact = chunk.rows.every((row, index) => row === rows[at + index]);
    if (!isLargeEnough || !leavesNoCrumb || !isInOrder || !isIntact) continue;
    fill(at, chunk.order);
    chunks.push(chunk);
    start = end;
    at = end - 1;
  }
  fill(rows.length);
  return chunks;
}
