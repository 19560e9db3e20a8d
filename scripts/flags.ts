/** Reads `--name value` and `--name=value` arguments. Anything else ends with the usage. */
export function parseFlags<Name extends string>(
  placeholders: Record<Name, string>,
): Partial<Record<Name, string>> {
  const values: Partial<Record<Name, string>> = {};
  const args = Deno.args.filter((arg) => arg !== "--");
  for (let arg; (arg = args.shift());) {
    const [, name = "", value = args.shift()] = /^--(\w+)(?:=(.*))?$/.exec(arg) ?? [];
    if (!Object.hasOwn(placeholders, name) || !value) {
      const usage = Object.entries(placeholders).map(([name, text]) => `[--${name} ${text}]`);
      console.error(`Cannot use the argument "${arg}". Options: ${usage.join(" ")}`);
      Deno.exit(2);
    }
    values[name as Name] = value;
  }
  return values;
}
