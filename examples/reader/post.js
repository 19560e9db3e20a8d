/** @param {string} html */
const parse = (html) => new DOMParser().parseFromString(html, "text/html").body;

/**
 * Decodes entities, and leaves any markup as visible text.
 *
 * @param {string} html
 */
const textOf = (html) => parse(html.replaceAll("<", "&lt;")).textContent;

/**
 * Makes the card of a post. Nothing from the server enters the page as HTML.
 *
 * @param {import("../../mod.ts").WordpressDataSource} wp
 * @param {import("../../mod.ts").WordpressPost} post
 * @param {boolean} isWhole
 */
export function cardFor(wp, post, isWhole) {
  const card = document.querySelector("#post").content.firstElementChild.cloneNode(true);
  const add = (parent, tag, properties) =>
    parent.append(Object.assign(document.createElement(tag), properties));
  Object.assign(card.querySelector("a"), {
    href: `#/${post.slug}`,
    textContent: textOf(post.title.rendered),
  });
  card.querySelector("time").textContent = new Date(post.date).toLocaleDateString("en", {
    dateStyle: "long",
  });
  const paragraphs = [...parse(post.content.rendered).querySelectorAll("p")];
  for (const { textContent } of paragraphs.slice(0, isWhole ? Infinity : 1)) {
    add(card, "p", { textContent });
  }

  // Each card asks for itself, and all the look-ups of one tick share a request.
  const author = card.querySelector(".author");
  wp.fetchOne("/wp/v2/users", post.author).then(
    (user) => author.textContent = textOf(user?.name ?? "Unknown author"),
    () => author.textContent = "Unknown author",
  );
  wp.fetchMultiple("/wp/v2/categories", post.categories).then((categories) => {
    for (const { name } of categories.filter(Boolean)) {
      add(author.parentNode, "span", { className: "pill", textContent: textOf(name) });
    }
  }, (error) => add(card, "p", { className: "error", textContent: error.message }));
  return card;
}
