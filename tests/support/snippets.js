/** The fenced blocks of some Markdown, each as `{ language, code }`. */
export function snippetsOf(markdown) {
  return [...markdown.matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, code]) => ({
    language,
    code,
  }));
}
