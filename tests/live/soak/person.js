// Someone who can see the database, and settles held writes as the user would want.
import { stemOf } from "./fields.js";

/** A write that is held again after so many answers is given up. */
const PATIENCE = 6;

export async function settle(run, random, write, held) {
  const isReal = run.judge.checkHold(write, held);
  const { kind, item } = write;
  write.holds = (write.holds ?? 0) + 1;
  write.isForced = false;
  // A later refusal needs an answer of its own.
  write.status = undefined;

  if (write.holds > PATIENCE) return await discard(write, held);
  // A refusal that has left half a row is corrected, as by a user who knows nothing of that row.
  const hasArrived = kind === "insert" && item.row && (write.isSaved || held.reason === "unknown");
  if (hasArrived) return await adopt(run, write, held);
  if (held.reason === "unknown") return await held.retry();
  if (kind !== "insert" && !item.row?.values) return await discard(write, held);
  if (!isReal) return await overwrite(write, held, write.holds > 1);

  const givesUp = kind !== "insert" && random.chance(0.3);
  if (givesUp) return await discard(write, held);
  if (held.reason === "refused") return await correct(run, random, write, held);
  await overwrite(write, held, random.chance(0.25));
}

async function discard(write, held) {
  write.isSettledByHand = true;
  write.isDiscarded = true;
  await held.discard();
}

async function adopt({ backend, server }, write, held) {
  const { folder, row } = write.item;
  const { body } = await server.send("mine", "GET", backend.urlOf(folder, row.id));
  write.isSettledByHand = true;
  await held.adopt(body);
}

/** A plain retry agrees to the conflicts that were shown, and a forced one to anything. */
async function overwrite(write, held, force) {
  const shown = Object.keys(held.conflicts ?? {});
  const isShown = (name) => shown.some((it) => stemOf(it) === stemOf(name));
  // Whoever confirms a delete gives up the whole row.
  const isAll = force || write.kind === "delete";
  approve(write, (name) => isAll || isShown(name));
  write.isForced = force;
  write.history.push(force ? "forced" : "retried");
  await (force ? held.retry({}, { force }) : held.retry());
}

async function correct({ backend }, random, write, held) {
  const correction = write.kind === "delete" ? {} : write.item.folder.correct?.(random) ?? {};
  write.typed = { ...write.typed, ...correction };
  write.history.push("corrected");
  approve(write, (name) => name in correction);
  // `retry` replaces whole fields, so the other members of a corrected one go along.
  const stems = Object.keys(correction).map(stemOf);
  const values = Object.entries(write.typed).filter(([name]) => stems.includes(stemOf(name)));
  await held.retry(backend.bodyOf(Object.fromEntries(values)));
}

function approve(write, isApproved) {
  for (const [name, value] of Object.entries(write.item.row?.values ?? {})) {
    if (isApproved(name)) write.approved[name] = value;
  }
}
