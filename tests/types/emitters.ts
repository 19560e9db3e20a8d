// Never run: it passes if it compiles, and each expected error is one.
import { AsyncEmitter, EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";

interface EditorEvents {
  close: GenericEvent<{ dirty: boolean }>;
}

class Editor<Events extends EditorEvents & Record<keyof Events, Event> = EditorEvents>
  extends EventEmitter<Events> {}

export class RichEditor extends Editor<EditorEvents & { paste: CustomEvent<string> }> {
  listen(): void {
    this.addEventListener("paste", (event) => event.detail.trim());
    // @ts-expect-error: no such event.
    this.addEventListener("cut", () => {});
  }
}

export async function eventEmitter(editor: RichEditor): Promise<EventTarget> {
  editor.addEventListener(
    "close",
    (event) => event.postponeDefault(Promise.resolve(!event.dirty)),
    true,
  );
  (await editor.waitForEvent("close")).dirty satisfies boolean;
  for await (const event of editor.events("paste")) event.detail satisfies string;
  new GenericEvent("close", editor, { dirty: true }).dirty satisfies boolean;
  // @ts-expect-error: no such event.
  editor.addEventListener("open", () => {});
  // @ts-expect-error: no such event.
  editor.waitForEvent("open");
  // @ts-expect-error: no such prop.
  editor.addEventListener("close", (event) => event.detail);
  return editor;
}

interface Signatures {
  price(net: number, currency: string): number;
  saved(): void;
}

export class Shop extends AsyncEmitter<Signatures> {
  quote(): Promise<number[]> {
    // @ts-expect-error: a wrong payload.
    this.emit("price", "1", "EUR");
    // @ts-expect-error: no such name.
    this.emitSync("cost");
    return this.emit("price", 1, "EUR");
  }
}

export async function asyncEmitter(shop: Shop): Promise<void> {
  shop.on("price", (net, currency) => Promise.resolve(net + currency.length));
  shop.once("saved", () => Promise.resolve("anything"));
  await shop.emitWaterfall("price", 1, "EUR") satisfies number;
  await shop.waitFor("price") satisfies [number, string];
  // @ts-expect-error: no such name.
  shop.on("cost", () => 1);
  // @ts-expect-error: a wrong result.
  shop.on("price", () => "free");
  // @ts-expect-error: a wrong parameter.
  shop.on("price", (net: string) => net.length);
  // @ts-expect-error: a missing argument.
  shop.emitSerial("price", 1);
}

export function untyped(emitter: AsyncEmitter): Promise<unknown[]> {
  emitter.on("anything", (text: string) => text.length);
  return emitter.emit("anything", "text");
}
