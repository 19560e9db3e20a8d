// Shows the main job on the stand-ins, or reads a real server: --django LIST_URL, --wordpress URL.
import { readDjango, tourDjango } from "./demo/django.ts";
import { tourOffline } from "./demo/offline.ts";
import { readWordpress, tourWordpress } from "./demo/wordpress.ts";
import { parseFlags } from "./flags.ts";

const { django, wordpress } = parseFlags({ django: "LIST_URL", wordpress: "SITE_URL" });
try {
  if (django) await readDjango(django);
  if (wordpress) await readWordpress(wordpress);
  if (!django && !wordpress) {
    await tourDjango();
    await tourWordpress();
    await tourOffline();
  }
} catch (error) {
  console.error((error as Error).message);
  Deno.exit(1);
}
