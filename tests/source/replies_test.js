import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { parseJSON } from "../../src/base/json.ts";
import { parseNoisy } from "../../src/wordpress/replies.ts";
import { range, seeded } from "../support/helpers.js";
import { describeBoth, sourceOn } from "../support/stage.js";

const ROWS = [{ id: 1, title: "Größe ½" }];
const TEXT = JSON.stringify(ROWS);
const utf8 = (text) => new TextEncoder().encode(text);
const units = (text) => [...text].map((letter) => letter.charCodeAt(0));
const utf16 = (text, order) =>
  new Uint8Array(units(text).flatMap((unit) => order.map((shift) => unit >> shift & 255)));

describeBoth("an ordinary reply", (backend) => {
  const bytewise = ReadableStream.from([...utf8(TEXT)].map((byte) => new Uint8Array([byte])));
  for (
    const [name, body, type = "application/json"] of [
      ["a byte-order mark", utf8(`\uFEFF${TEXT}`)],
      [
        "a mark that contradicts the charset",
        utf8(`\uFEFF${TEXT}`),
        "application/json; charset=iso-8859-1",
      ],
      ["Latin-1", new Uint8Array(units(TEXT)), 'application/json; Charset="ISO-8859-1"'],
      ["UTF-16 with a mark", utf16(`\uFEFF${TEXT}`, [0, 8])],
      ["big-endian UTF-16 with a mark", utf16(`\uFEFF${TEXT}`, [8, 0])],
      ["declared UTF-16", utf16(TEXT, [0, 8]), "application/json;charset=utf-16le"],
      ["an unknown charset", TEXT, "application/json; charset=utf8mb4"],
      ["odd whitespace", `\r\n\t ${JSON.stringify(ROWS, null, "\t").replaceAll("\n", "\r\n")}\n\n`],
      ["whitespace that JSON does not know", `\u00A0\f\uFEFF${TEXT}\v\u2028`],
      ["a wrong content type", TEXT, "text/html"],
      ["one byte to a chunk", bytewise],
    ]
  ) {
    it(`reads the same with ${name}`, async () => {
      const source = sourceOn(
        () => new Response(body, { headers: { "content-type": type } }),
        {},
        backend,
      );
      assertEquals(await source.get("/rows/"), ROWS);
    });
  }

  it("that is cut off is an error, and a failure keeps its status", async () => {
    for (const status of [200, 500]) {
      const source = sourceOn(() => new Response(TEXT.slice(0, -1), { status }), {}, backend);
      assertEquals(
        (await assertRejects(() => source.get("/rows/"), DataSourceError)).status,
        status,
      );
    }
  });
});

describe("parsing", () => {
  const WORDS = [
    "a",
    '"',
    "\\",
    "\n",
    "<!--",
    "-->",
    "[",
    "]",
    "{",
    "}",
    "<br />\n",
    "[1,2]",
    '{"a":1}',
    "12345678901234567890",
    "é",
    " on line 3",
  ];
  const NOISE = [
    "\uFEFF",
    "\n",
    "  ",
    "<br />\n",
    '<!-- cached {"a": [1, 2]} -->',
    "<!-- [] -->\n",
    "<p>Hello</p>",
    "#0 {main}\n",
    "[0] => x\n",
    'Notice: Undefined index ["x"] in /a.php on line 3\n',
    '<b>Warning</b>:  bad {"a":1} in <b>a.php</b> on line <b>9</b><br />\n',
    '{"debug":true}\n',
    "[]\n",
    "Array\n(\n)\n",
    "<script>[1,2]</script>",
    "null",
    "0",
  ];

  function makeValue(random, depth = 0) {
    const some = (make) => range(random(4)).map(make);
    const text = () => some(() => random.pick(WORDS)).join("");
    // V8 15 can parse the key "\n" as "\\" once it has seen that one, so keys have no backslash.
    const key = () => text().replaceAll("\\", "");
    const kind = depth ? random(depth > 3 ? 3 : 5) : 3 + random(2);
    if (kind < 3) {
      return [text(), (random(2000) - 1000) / 10 ** random(25), random.pick([true, null])][kind];
    }
    const items = some(() => makeValue(random, depth + 1));
    return kind === 3 ? items : Object.fromEntries(items.map((item) => [key(), item]));
  }

  it("agrees with JSON.parse, except on integers that it would round", () => {
    for (const seed of range(2000)) {
      const text = JSON.stringify(makeValue(seeded(seed)));
      assertEquals(parseJSON(text), JSON.parse(text), text);
    }
    const numbers =
      "[9007199254740991,-9007199254740993,1234567890123456789.5,1e-12345678901234567890,0.12345678901234567890]";
    assertEquals(parseJSON(numbers), JSON.parse(numbers).with(1, "-9007199254740993"));
  });

  it("of noisy or cut-off output gives the right value or an error, never another value", () => {
    let recovered = 0;
    for (const seed of range(20_000)) {
      const random = seeded(seed);
      const value = makeValue(random);
      const json = JSON.stringify(value, null, random.pick([0, 0, 2]));
      const noise = () => range(random(3)).map(() => random.pick(NOISE)).join("");
      const isCut = !random(4);
      const text = noise() + (isCut ? json.slice(0, 1 + random(json.length - 1)) : json + noise());
      let result;
      try {
        result = parseNoisy(text);
      } catch {
        continue;
      }
      assertEquals(result, value, `seed ${seed}: ${text}`);
      recovered++;
    }
    assert(recovered > 2000, `${recovered}`);
  });
});
