import { outputOf } from "../../scripts/command.ts";
import { beside, connect, freePort, launch } from "./process.js";
import { wordpress } from "./seed.js";

/** Starts a real WordPress on a private MariaDB, with and without permalinks. */
export async function startWordpress() {
  const folder = await Deno.makeTempDir({ prefix: "abeyance-wp-" });
  const root = `${folder}/site`;
  // A few of the package's links dangle, which cp reports as a failure.
  const tree = Deno.env.get("WORDPRESS_TREE") || "/usr/share/wordpress";
  await outputOf("sh", ["-c", 'cp -rL "$1" "$0"; test -f "$0/wp-load.php"', root, tree]);
  await Deno.mkdir(`${root}/wp-content/mu-plugins`, { recursive: true });
  for (const name of ["wp-config.php", "install.php", "router.php", "plugin.php"]) {
    const to = name === "plugin.php" ? `${root}/wp-content/mu-plugins` : root;
    await Deno.copyFile(beside(import.meta.url, `wordpress/${name}`), `${to}/${name}`);
  }
  await Deno.writeTextFile(`${root}/seed.json`, JSON.stringify(wordpress));

  const database = [
    "--no-defaults",
    `--datadir=${folder}/data`,
    ...Deno.uid() === 0 ? ["--user=root"] : [],
  ];
  const socket = `--socket=${folder}/mysql.sock`;
  await outputOf("mariadb-install-db", [...database, "--skip-test-db"]);
  const killDatabase = await launch(
    "/usr/sbin/mariadbd",
    [
      ...database,
      socket,
      "--skip-networking",
      "--skip-grant-tables",
      "--innodb-flush-log-at-trx-commit=0",
    ],
    () => outputOf("mariadb", ["--no-defaults", socket, "-e", "CREATE DATABASE wordpress"]),
  );

  const ports = [freePort(), freePort()];
  const [origin, plainOrigin] = ports.map((port) => `http://127.0.0.1:${port}`);
  let kills = [];
  const site = {
    origin,
    plainOrigin,
    root,
    baseURL: `${origin}/wp-json`,
    async start() {
      for (const [isPlain, port] of ports.entries()) {
        kills.push(
          await launch(
            "php",
            [
              "-q",
              "-d",
              "opcache.enable_cli=1",
              "-S",
              `127.0.0.1:${port}`,
              "-t",
              root,
              `${root}/router.php`,
            ],
            () => connect(port),
            {
              SITE_URL: `http://127.0.0.1:${port}`,
              PHP_CLI_SERVER_WORKERS: "4",
              PLAIN_PERMALINKS: `${isPlain}`,
            },
          ),
        );
      }
    },
    async kill() {
      await Promise.all(kills.map((kill) => kill()));
      kills = [];
    },
    async reset() {
      const reply = await (await fetch(`${site.baseURL}/tests/reset`, { method: "POST" })).text();
      if (reply !== "true") throw new Error(`Cannot reset WordPress: ${reply}`);
    },
    async stop() {
      await site.kill();
      await killDatabase();
      await Deno.remove(folder, { recursive: true });
    },
  };
  try {
    await outputOf("php", [`${root}/install.php`], { env: { SITE_URL: origin } });
    await site.start();
  } catch (error) {
    await site.stop();
    throw error;
  }
  return site;
}
