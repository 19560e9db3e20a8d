import { DjangoDataSource } from "abeyance";
import { renderToString } from "vue/server-renderer";
import { makeApp } from "./vue_app.js";

export async function renderPage(baseURL) {
  const api = new DjangoDataSource({ baseURL, active: true });
  const html = await renderToString(makeApp(api));
  return `<!doctype html><meta charset="utf-8"><div id="app">${html}</div>
    <script id="state" type="application/json">${JSON.stringify(api.dehydrate())}</script>
    <script type="module" src="/vue_client.js"></script>`;
}
