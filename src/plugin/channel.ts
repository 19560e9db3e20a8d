import { startIdleTimer } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";

/** Hears other tabs until `lifetime` ends, and gives the function that tells them. It keeps no script alive. */
export function openChannel<Message>(
  name: string,
  lifetime: Cancellation,
  receive: (message: Message) => void,
): (message: Message) => void {
  if (!globalThis.BroadcastChannel) return () => {};
  const channel = new BroadcastChannel(name);
  channel.onmessage = ({ data }) => {
    if (!lifetime.cancelled) receive(data);
  };
  const methods = channel as unknown as Record<
    string | symbol,
    ((isKept?: boolean) => void) | undefined
  >;
  // Deno has Node's `unref` only under a symbol.
  const ref = Object.getOwnPropertySymbols(BroadcastChannel.prototype)
    .find(({ description }) => description === "refBroadcastChannel");
  methods[ref ?? "unref"]?.(false);
  // Deno disconnects a channel that is opened just after the last one closes, until another opens.
  // Closing late makes that rare, and opening one before each post repairs it.
  lifetime.onCancel(() => startIdleTimer(() => channel.close(), 0));
  return (message) => {
    if (lifetime.cancelled) return;
    if (ref) new BroadcastChannel(name).close();
    channel.postMessage(message);
  };
}
