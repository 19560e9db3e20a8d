// Times tsc on one file of calls against a schema of 500 routes: types.js CLIENT. Prints nanoseconds.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import process from "node:process";

const RESOURCES = Array.from({ length: 250 }, (_, at) => `things${at}`);
const FOLDER = "node_modules/.types-bench";

const json = (type) => `{ content: { "application/json": ${type} } }`;
const operation = (parameters, reply, body) =>
  `{ parameters: { ${parameters} }; requestBody${
    body ? `: ${json(body)}` : "?: never"
  }; responses: { 200: ${json(reply)} } }`;
const routesOf = (name) => {
  const row = `rows["${name}"]`;
  const byId = "query?: never; path: { id: number }";
  return `
    "/api/${name}/": {
      get: ${
    operation("query?: { page?: number; done?: boolean }", `{ count: number; results: ${row}[] }`)
  };
      post: ${operation("query?: never", row, row)};
    };
    "/api/${name}/{id}/": { get: ${operation(byId, row)}; patch: ${
    operation(byId, row, `Partial<${row}>`)
  } };`;
};
const SCHEMA = `
  interface rows { ${
  RESOURCES.map((name) => `${name}: { readonly id: number; title: string; ${name}?: boolean };`)
    .join("\n")
} }
  export interface paths { ${RESOURCES.map(routesOf).join("")} }`;

/** Each reads a list and an object, inserts and patches. */
const CLIENTS = {
  abeyance: {
    head: `import { DjangoDataSource, typed } from "../../../dist/esm/mod.js";
      const api = typed<paths, "/api">(new DjangoDataSource());`,
    calls: (name) => `
      (await api.fetchList("/${name}/", { params: { done: true } }))[0].title.trim();
      (await api.fetchOne(\`/${name}/\${id}/\`)).title.trim();
      await api.insertOne("/${name}/", { title: "" });
      await api.patchOne("/${name}/", { id, title: "" });`,
  },
  "openapi-fetch": {
    head: `import createClient from "openapi-fetch";\nconst api = createClient<paths>();`,
    calls: (name) => `
      (await api.GET("/api/${name}/", { params: { query: { done: true } } })).data!.results[0].title.trim();
      (await api.GET("/api/${name}/{id}/", { params: { path: { id } } })).data!.title.trim();
      await api.POST("/api/${name}/", { body: { id, title: "" } });
      await api.PATCH("/api/${name}/{id}/", { params: { path: { id } }, body: { title: "" } });`,
  },
};

const { head, calls } = CLIENTS[process.argv[2]];
mkdirSync(FOLDER, { recursive: true });
writeFileSync(
  `${FOLDER}/app.mts`,
  `${head}\ndeclare const id: number;${SCHEMA}${RESOURCES.slice(0, 100).map(calls).join("")}`,
);
const flags = "--strict --noEmit --skipLibCheck --module nodenext --target es2022".split(" ");
const start = performance.now();
execFileSync("node", ["node_modules/typescript/bin/tsc", ...flags, `${FOLDER}/app.mts`], {
  stdio: "inherit",
});
console.log((performance.now() - start) * 1e6);
rmSync(FOLDER, { recursive: true });
