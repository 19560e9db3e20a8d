// Prints what each client adds to a browser app's production bundle: bytes, minified and gzipped.
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const TANSTACK_DB = `
  export { createCollection } from "@tanstack/db";
  export { startOfflineExecutor } from "@tanstack/offline-transactions";
  export { QueryClient } from "@tanstack/query-core";
  export { queryCollectionOptions } from "@tanstack/query-db-collection"`;

const IMPORTS = {
  "`EventEmitter` and `GenericEvent`":
    'export { EventEmitter, GenericEvent } from "../dist/esm/mod.js"',
  "`DjangoReader`": 'export { DjangoReader } from "../dist/esm/mod.js"',
  "`WordpressReader`": 'export { WordpressReader } from "../dist/esm/mod.js"',
  "`DjangoDataSource`": 'export { DjangoDataSource } from "../dist/esm/mod.js"',
  "`WordpressDataSource`": 'export { WordpressDataSource } from "../dist/esm/mod.js"',
  "`DjangoDataSource` and `keepOffline`": `
    export { DjangoDataSource } from "../dist/esm/mod.js";
    export { keepOffline } from "../dist/esm/src/offline/mod.js"`,
  "`DjangoDataSource` and `showInspector`": `
    export { DjangoDataSource } from "../dist/esm/mod.js";
    export { showInspector } from "../dist/esm/src/inspect/mod.js"`,
  "query-core's client and observers, with ky": `
    export { InfiniteQueryObserver, MutationObserver, QueryClient, QueryObserver }
      from "@tanstack/query-core";
    export { default } from "ky"`,
  "TanStack DB's query collections, with offline transactions": TANSTACK_DB,
  "The same with its live queries": `${TANSTACK_DB};
    export { createLiveQueryCollection } from "@tanstack/db"`,
  "wpapi": 'export { default } from "wpapi"',
  "RTK Query, with `fetchBaseQuery` and a store": `
    export { configureStore } from "@reduxjs/toolkit";
    export { createApi, fetchBaseQuery, setupListeners } from "@reduxjs/toolkit/query"`,
};

function sizeOf(contents, target = "es2022") {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: "." },
    define: { "process.env.NODE_ENV": '"production"' },
    target,
    format: "esm",
    bundle: true,
    minify: true,
    write: false,
  });
  return gzipSync(outputFiles[0].contents).length;
}

console.log(JSON.stringify([
  ...Object.entries(IMPORTS).map(([name, code]) => [name, sizeOf(code)]),
  ["`DjangoDataSource`, built for ES2020", sizeOf(IMPORTS["`DjangoDataSource`"], "es2020")],
]));
