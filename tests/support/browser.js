import { outputOf } from "../../scripts/command.ts";
import { requireTool } from "./tools.js";

/** Starts the Chromium on PATH, with its profile in a folder if one is given. It can reach loopback only. */
export async function launchBrowser(profile) {
  const { chromium } = requireTool("playwright-core");
  const options = {
    executablePath: (await outputOf("sh", ["-c", "command -v chromium"])).trim(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  };
  return profile ? chromium.launchPersistentContext(profile, options) : chromium.launch(options);
}

/** Opens a page whose `problems` are its uncaught errors, alerts and policy violations. */
export async function openPage(browser, url, options) {
  // A service worker would hide requests from page.route().
  const page = await browser.newPage({
    viewport: { width: 700, height: 640 },
    serviceWorkers: "block",
    ...options,
  });
  page.problems = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => page.problems.push(error.stack));
  page.on("dialog", (dialog) => page.problems.push("alert") && dialog.dismiss());
  page.on(
    "console",
    (line) => /Content.Security.Policy|CORS/.test(line.text()) && page.problems.push(line.text()),
  );
  await page.goto(url);
  return page;
}
