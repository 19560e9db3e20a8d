// One screen, one client, one process: screens.js SCREEN CLIENT. Prints what the screen cost.
import process from "node:process";
import { CLIENTS, SCREENS } from "./screen_jobs.js";
import { makeServer } from "./server.js";

const [name, contender] = process.argv.slice(2);
const { server, prepare, play } = SCREENS[name];
const cost = { requests: 0, notifications: 0 };
const serve = makeServer(server);
const client = await CLIENTS[contender]((url, init) => {
  cost.requests++;
  return serve(url, init);
}, () => cost.notifications++);

const scene = await prepare?.(client);
cost.requests = cost.notifications = 0;
const start = performance.now();
const from = await play(client, scene) ?? start;
console.log(JSON.stringify({ ...cost, time: (performance.now() - from) * 1e6 }));
process.exit();
