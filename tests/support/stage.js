// A data source on a stand-in, with no socket between them, so that a test can order the replies.
import { delay } from "@std/async";
import { describe } from "@std/testing/bdd";
import { DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { PASSWORD, wordpress } from "../servers/seed.js";
import { djangoSite } from "../stand_ins/django.js";
import { wordpressSite } from "../stand_ins/wordpress.js";
import { deferred, record, settle } from "./helpers.js";

export const DEMO = { username: "demo", password: PASSWORD };
const { setTimeout: realTimeout } = globalThis;

/** How each backend spells the same things. Rows are numbered from 1, ten to a page. */
export const DJANGO = {
  Source: DjangoDataSource,
  makeSite: djangoSite,
  baseURL: "http://127.0.0.1/api",
  folder: "/todos/",
  total: 45,
  /** The requests that it takes to learn that a list's rows are whole. */
  checks: 1,
  id: (number) => number,
  one: (number) => [`/todos/${number}/`],
  many: (numbers) => [numbers.map((number) => `/todos/${number}/`)],
  titleOf: (row) => row?.title,
  async authorization(site) {
    const headers = { "content-type": "application/json" };
    const init = { method: "POST", headers, body: JSON.stringify(DEMO) };
    const response = await site(new Request("http://127.0.0.1/api/auth/token/", init));
    return `Token ${(await response.json()).token}`;
  },
};

export const WORDPRESS = {
  Source: WordpressDataSource,
  makeSite: wordpressSite,
  baseURL: "http://127.0.0.1/wp-json",
  folder: "/wp/v2/posts?order=asc",
  total: 231,
  checks: 0,
  id: (number) => 1000 + number,
  one: (number) => ["/wp/v2/posts", 1000 + number],
  many: (numbers) => ["/wp/v2/posts", numbers.map((number) => 1000 + number)],
  titleOf: (row) => row?.title.rendered,
  authorization: () => `Basic ${btoa(`admin:${wordpress.password}`)}`,
};

export function describeBoth(title, define) {
  describe(`${title}, on Django`, () => define(DJANGO));
  describe(`${title}, on WordPress`, () => define(WORDPRESS));
}

/** Lets requests run their course, look-ups that wait for their tick included. */
export async function quiet() {
  for (let turn = 0; turn < 3; turn++) {
    if (globalThis.setTimeout === realTimeout) await delay(1);
    await settle();
  }
}

/** Unless `guest` is set, the site takes a request without a credential for a user's. */
export function stage(backend, { guest, ...options } = {}) {
  const site = backend.makeSite();
  const authorization = backend.authorization(site);
  const interceptors = [];
  const requests = [];

  const answer = async (url, { signal: _, ...init }) => {
    const request = new Request(url, init);
    if (!guest && !request.headers.has("authorization")) {
      request.headers.set("authorization", await authorization);
    }
    return site(request);
  };
  const fetchFunc = (url, init) => {
    requests.push({ url, ...init });
    const forward = () => answer(url, init);
    return (interceptors.shift() ?? forward)(forward, init);
  };
  const open = (more) =>
    new backend.Source({ baseURL: backend.baseURL, active: true, fetchFunc, ...options, ...more });
  const source = open();
  const other = open({ fetchFunc: answer });

  return {
    source,
    /** Another client of the same site, whose requests are not counted. */
    other,
    open,
    fetchFunc,
    requests,
    changes: record(source, "change"),
    /** How many requests were made since the last call. */
    spent: () => requests.splice(0).length,
    /** Someone else gives a row a title. */
    edit: (number, title) => other.updateOne(backend.folder, { id: backend.id(number), title }),
    /** The next requests get these answers: a status, a `Response`, an error or a function. */
    script(...answers) {
      interceptors.push(
        ...answers.map((it) =>
          typeof it === "function"
            ? it
            : () =>
              it instanceof Error
                ? Promise.reject(it)
                : Promise.resolve(it instanceof Response ? it : Response.json({}, { status: it }))
        ),
      );
    },
    /** The site answers the next request, but the reply waits for the returned function. */
    hold() {
      const { promise, resolve } = deferred();
      interceptors.push(async (forward) => {
        const response = await forward();
        return await promise ?? response;
      });
      return (instead) => {
        resolve(instead);
        return quiet();
      };
    },
  };
}

/** A Django source whose server is one function from a `URL` to a body or a `Response`. */
export function sourceOn(respond, options, { Source, baseURL } = DJANGO) {
  const fetchFunc = async (url, init) => {
    const answer = await respond(new URL(url), init);
    return answer instanceof Response ? answer : Response.json(answer);
  };
  return new Source({ baseURL, active: true, fetchFunc, ...options });
}
