// The broken rules of one run. A fault's kind is the text before its first colon, if it has one.

const ignored = Deno.env.get("IGNORE");

/** `IGNORE` in the environment is a pattern of faults to run past, to see those that they hide. */
export class Faults {
  /** The steps of the run so far. */
  trace = [];
  length = 0;
  #report;

  push(fault) {
    if (ignored && new RegExp(ignored).test(fault)) return;
    this.length++;
    this.#report ??= [fault, ...this.trace].join("\n");
  }

  /** Throws the first one, with the steps that led there. */
  throwIfAny(seed) {
    if (this.length) throw new Error(`Seed ${seed}: ${this.#report}`);
  }
}
