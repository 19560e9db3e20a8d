/** The fenced blocks of some Markdown, each as `{ language, code }`. */
export function snippetsOf(markdown) {
  return [...markdown.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, code]) => ({
    language,
    code,
  }));
}

/** The blocks that begin with a comment that names their file, by that name. */
export function filesOf(markdown) {
  return Object.fromEntries(
    snippetsOf(markdown).flatMap(({ code }) => {
      const name = /^(?:\/\/|<!--) ([\w/.+]+\.\w+)/.exec(code)?.[1];
      return name ? [[name, code]] : [];
    }),
  );
}
