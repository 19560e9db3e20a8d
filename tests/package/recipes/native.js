// Runs the React Native recipe on Node, with that platform's own FormData.
import removeTypes from "flow-remove-types";
import { readFileSync, writeFileSync } from "node:fs";
import { registerHooks } from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";

const moduleOf = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
const STAND_INS = {
  "event-target-polyfill": "",
  "react-native-url-polyfill/auto": "",
  "react-native": "export const AppState = { addEventListener() {} };",
  "@react-native-community/netinfo":
    "export default { addEventListener: (listener) => globalThis.tellNetwork = listener };",
  "expo-sqlite": `
    import { DatabaseSync } from "node:sqlite";
    export function openDatabaseSync(name) {
      const db = new DatabaseSync(name);
      return {
        execSync: (sql) => db.exec(sql),
        runSync: (sql, ...values) => db.prepare(sql).run(...values),
        getAllSync: (sql, ...values) => db.prepare(sql).all(...values),
        getFirstSync: (sql, ...values) => db.prepare(sql).get(...values) ?? null,
        withTransactionSync(task) {
          db.exec("BEGIN");
          task();
          db.exec("COMMIT");
        },
      };
    }`,
};
registerHooks({
  resolve: (name, context, next) =>
    name in STAND_INS
      ? { url: moduleOf(STAND_INS[name]), shortCircuit: true }
      : next(name, context),
});

const { fetch, FormData: WebFormData } = globalThis;
const source = readFileSync("node_modules/react-native/Libraries/Network/FormData.js", "utf8");
globalThis.FormData = (await import(moduleOf(`${removeTypes(source)}`))).default;

let isConnected = true;
// As the native side does, this reads each file from its `uri`.
globalThis.fetch = (url, init) => {
  if (!isConnected) return Promise.reject(new TypeError("Network request failed"));
  const body = init.body?.getParts ? new WebFormData() : init.body;
  for (const { fieldName, string, uri, name } of init.body?.getParts?.() ?? []) {
    body.append(fieldName, string ?? new File([readFileSync(new URL(uri))], name));
  }
  return fetch(url.replace("https://example.com/api", process.env.API_URL), { ...init, body });
};

const { api, start, addPhoto } = await import("./native.js");
writeFileSync("gate.jpg", "A photo");
const { href: uri } = pathToFileURL("gate.jpg");
const offline = await start(process.env.TOKEN);
const unsent = () => offline.outbox.getSnapshot().data.length;

const form = new FormData();
form.append("title", "At once");
form.append("file", { uri, name: "gate.jpg", type: "image/jpeg" });
const sent = await api.insertOne("/documents/", form);

isConnected = false;
const draft = await addPhoto(uri);
await offline.sync();
const before = unsent();
isConnected = true;
// Only this keeps the process alive, so a retry by timer would come too late.
globalThis.tellNetwork({ isConnected });
const saved = await offline.saved(draft);
console.log(JSON.stringify({ unsent: [before, unsent()], files: [sent.file, saved.file] }));
await offline.stop();
