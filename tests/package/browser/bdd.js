// Runs tests in a page, one after another. `outcomes` resolves to a line for each.
globalThis.outcomes = Promise.resolve([]);

export const describe = (_, define) => define();

export function it(name, test) {
  globalThis.outcomes = globalThis.outcomes.then(async (lines) => {
    try {
      await test();
      return [...lines, "ok"];
    } catch (error) {
      return [...lines, `${name}: ${error.stack}`];
    }
  });
}
