/** Gives a stream of its own for each name, so that one part's draws never shift another's. */
export function makeRandom(name) {
  let state = 0;
  for (const letter of name) state = Math.imul(state ^ letter.charCodeAt(0), 16777619) + 1;

  // Mulberry32.
  function next() {
    state = state + 0x6d2b79f5 | 0;
    let bits = Math.imul(state ^ state >>> 15, state | 1);
    bits ^= bits + Math.imul(bits ^ bits >>> 7, bits | 61);
    return ((bits ^ bits >>> 14) >>> 0) / 2 ** 32;
  }

  const below = (limit) => Math.floor(next() * limit);
  const pick = (items) => items[below(items.length)];
  return {
    below,
    pick,
    chance: (odds) => next() < odds,
    /** Picks among objects by their `weight`. */
    weighted: (items) => pick(items.flatMap((item) => Array(item.weight).fill(item))),
    /** Gives up to `count` different items. */
    some(items, count) {
      const left = [...items];
      const length = Math.min(count, left.length);
      return Array.from({ length }, () => left.splice(below(left.length), 1)[0]);
    },
  };
}
