const percent = (part, whole) => `${(100 * part / (whole || 1)).toFixed(1)}%`;

/** The names of the targets that a long run has missed. */
export function missedTargets({ writes, wrong, falseHolds, losses, unknown, requestsPerWrite }) {
  const targets = {
    "none wrong in silence": wrong.length === 0,
    "under 0.5% held with no real conflict": falseHolds.length < writes * 0.005,
    "under a quarter of the losses unknown": !unknown.length || unknown.length < losses / 4,
    "at most 2 requests a write": requestsPerWrite <= 2,
  };
  return Object.keys(targets).filter((name) => !targets[name]);
}

export function detailsOf({ wrong, falseHolds, unknown }) {
  const lists = {
    "Wrong in silence": wrong,
    "Held with no real conflict": falseHolds,
    "Held as unknown": unknown,
  };
  return Object.entries(lists).filter(([, lines]) => lines.length)
    .map(([title, lines]) => [title, ...lines].join("\n  ")).join("\n");
}

export function summaryOf(figures) {
  const { writes, wrong, falseHolds, heldWrites, losses, unknown, seconds } = figures;
  return [
    `writes: ${writes}, of which ${heldWrites} were held`,
    `wrong in silence: ${wrong.length}`,
    `held with no real conflict: ${falseHolds.length} (${percent(falseHolds.length, writes)})`,
    `losses: ${losses}, unknown: ${unknown.length} (${percent(unknown.length, losses)})`,
    `requests per write: ${figures.requestsPerWrite.toFixed(2)}`,
    `seconds per 1,000 writes: ${(1000 * seconds / writes).toFixed(0)}`,
    `targets missed: ${missedTargets(figures).join("; ") || "none"}`,
  ].map((line) => `  ${line}`).join("\n");
}
