import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import plugin from "../../scripts/lint_rules.ts";
import { projectPath } from "../support/tools.js";
import { sourceFiles } from "./files.js";

/** For each rule, pairs of code that breaks it and the plain form of that code. */
const SAMPLES = {
  "no-assignment-in-expression": [
    ["function f() { return x = y; }", "function f() { x = y; return x; }"],
    ["a = b = c;", "b = c; a = c;"],
    ["(x ??= new Set()).add(1);", "x ??= new Set(); x.add(1);"],
    ["f(x = y);", "function f(x = y) {}"],
    ["const turn = ++n;", "n++; const turn = n;"],
    ["run(() => x = y);", "run(() => { x = y; });"],
    ["for (; n--;) f();", "for (n = 9; n > 0; n--) f();"],
  ],
  "no-comma-operator": [["run(() => (f(), x));", "run(() => { f(); return x; });"]],
  "no-effect-in-condition": [
    ["if (set.delete(x)) f();", "if (set.has(x)) set.delete(x);"],
    ["while (!list?.pop()) f();", "while (list.length) list.pop();"],
    ["do f(); while (list.shift());", "do list.shift(); while (list.length);"],
    ["for (; list.shift();) f();", "for (; list.length; list.shift()) f();"],
    ["const x = map.set(k, v).size ? a : b;", "const x = map.size ? a : b;"],
    ["const x = a && !!set.add(b);", "const x = a ?? (() => set.add(b));"],
    ["if (delete a.b) f();", "if (a.b) delete a.b;"],
    ["if (await f()) g();", "const x = known ?? await f(); if (x) await g();"],
    ["function* f() { if (yield) g(); }", "function* f() { if (a) yield; }"],
  ],
  "no-expression-as-branch": [
    ["a && f();", "if (a) f();"],
    ["a || f();", "const x = a || f();"],
    ["a ? f() : undefined;", "const x = a ? f() : undefined;"],
    ["const g = (): void => a ? undefined : f();", "const g = (): unknown => a ? undefined : f();"],
    ["function g(): void { return a && f(); }", "function g(): boolean { return a && f(); }"],
    ["run(() => a ? set.add(a) : undefined);", "run(() => { if (a) set.add(a); });"],
  ],
  "no-method-replacement": [
    ["core.send = () => {};", "this.send = () => {};"],
    ["this.core.send = function () {};", "this.core.size = 1;"],
    ["const a = make(); a.f = () => {};", "const a = {} as A; a.f = () => {};"],
    ["const a = {}; function g(a) { a.f = () => {}; }", "const a = {}; { a.f = () => {}; }"],
    ["store.onChange = () => {};", "request.onsuccess = () => {};"],
    ["(a) => Object.assign(a, { f() {} });", "(a) => Object.assign({}, a, { f() {} });"],
    ["(a) => Object.assign(a, { f: () => {} });", "(a) => Object.assign(a, { size: 1 });"],
    [
      "(a) => { function f() {} const added = { f }; Object.assign(a, added); };",
      "(a) => { const size = 1; const added = { size }; Object.assign(a, added); };",
    ],
  ],
  "no-nested-ternary": [
    ["const x = a ? b : c ? d : e;", "const y = c ? d : e; const x = a ? b : y;"],
    ["const x = a ? f(b ? c : d) : e;", "const x = a ? f(() => b ? c : d) : e;"],
  ],
  "no-number-as-state": [
    ["let at = -1;", "let at = list.at(-1);"],
    ["const [at = -1] = list;", "const [at] = list;"],
    ["class A { at = -1; }", "class A { at?: number; }"],
    ["at = found ?? -1;", "isMissing = list.indexOf(x) === -1;"],
  ],
  "no-object-escape": [["const { a } = Object(x);", "const a = Object.keys(asRow(x));"]],
  "no-void-value": [
    ["function g() { return void f(); }", "function g() { f(); }"],
    ["run(() => void f());", "run(() => { void f(); });"],
  ],
  "sorted-exports": [
    [
      'export * from "./b.ts"; export type { A } from "./a.ts";',
      'export * from "../c.ts"; export type { A } from "./a.ts"; export * from "./b.ts";',
    ],
    ['export { C, b } from "./a.ts";', 'export { b, type C, C as A } from "./a.ts";'],
  ],
};

const rulesBrokenBy = (code, path = "src/base/sample.ts") =>
  Deno.lint.runPlugin(plugin, path, code).map(({ id }) => id.replace("abeyance/", ""));

for (const rule of Object.keys(plugin.rules)) {
  it(`the rule ${rule} catches its samples, and passes their plain forms`, () => {
    for (const [broken, plain] of SAMPLES[rule]) {
      assertEquals(rulesBrokenBy(broken), [rule], broken);
      assertEquals(rulesBrokenBy(plain), [], plain);
    }
  });
}

it("the rules hold in src/ and mod.ts only", () => {
  const paths = ["mod.ts", "src/a/b.ts", "scripts/mod.ts", "tests/src/a.ts"];
  for (const locate of [(path) => path, projectPath]) {
    const checked = paths.filter((path) => rulesBrokenBy("a && f();", locate(path)).length);
    assertEquals(checked, ["mod.ts", "src/a/b.ts"]);
  }
});

it("the source keeps to the rules", () => {
  const root = { path: "mod.ts", text: Deno.readTextFileSync(projectPath("mod.ts")) };
  const findings = [root, ...sourceFiles].flatMap(({ path, text }) =>
    Deno.lint.runPlugin(plugin, path, text).map(({ id, range: [start] }) =>
      `${path}:${text.slice(0, start).split("\n").length} ${id}`
    )
  );
  assertEquals(findings, []);
});
