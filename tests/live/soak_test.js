// A few days of field work on each real server. `npm run soak` runs the long form.
import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DJANGO } from "./soak/django.js";
import { detailsOf, summaryOf } from "./soak/report.js";
import { soak } from "./soak/soak.js";
import { WORDPRESS } from "./soak/wordpress.js";

for (const backend of [DJANGO, WORDPRESS]) {
  it(`the outbox gets through three days of field work on real ${backend.name}`, async () => {
    const figures = await soak(backend, { writes: 150, seed: "1" });
    const { wrong, falseHolds, losses, unknown, requestsPerWrite } = figures;
    // Rates that just meet the long run's targets stay within these counts 19 times in 20.
    const checks = {
      hasLosses: losses >= 5,
      noneWrongInSilence: wrong.length === 0,
      fewFalseHolds: falseHolds.length <= 2,
      fewUnknown: unknown.length <= losses / 2,
      fewRequests: requestsPerWrite <= 2,
    };
    const failed = Object.keys(checks).filter((name) => !checks[name]);
    assertEquals(failed, [], `\n${summaryOf(figures)}\n${detailsOf(figures)}`);
  });
}
