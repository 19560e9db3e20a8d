/** Runs tasks one at a time, in order. */
export class SerialQueue {
  #end: Promise<unknown> = Promise.resolve();

  /** Runs a task once all earlier ones are over, however they have ended. */
  run<Value>(task: () => Value | Promise<Value>): Promise<Value> {
    const result = this.#end.then(task);
    this.#end = result.then(() => {}, () => {});
    return result;
  }
}
