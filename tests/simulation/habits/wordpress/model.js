// A WordPress site with posts, media and comments.
import { drawHabits } from "../draw.js";
import { App } from "./app.js";
import { HIDDEN_BLOCK, textIn } from "./records.js";
import { Server } from "./server.js";

const HABITS = {
  /** The context in which the app reads. */
  context: ["edit", "view"],
  /** An Author's `&` is stored as `&amp;`. */
  escapes: 2,
  repeats: [true, true, false],
  unstableHTML: 2,
  hiddenBlocks: 3,
  meta: [true, true, false],
  /** The app sometimes sends a `meta` that is refused once the post is saved. */
  badMeta: 3,
  styles: 3,
  drafts: 2,
  /** The user may edit only their own posts. */
  ownPostsOnly: 4,
  author: [true, true, false],
  relatedIds: 3,
  uploads: 3,
  comments: [false, false, false, "readable", "view-only"],
  forcedDeletes: 4,
  pageSize: [3, 10],
  httpCache: 4,
  options: [true, true, false],
  clientKey: 5,
  idempotencyKeys: 6,
};

export const wordpress = {
  App,
  Server,
  tablesOf,
  drawHabits(random) {
    const habits = drawHabits(random, HABITS);
    // A key cannot say whether to repeat a request that was half saved.
    return { ...habits, badMeta: habits.badMeta && habits.meta && !habits.idempotencyKeys };
  },
};

function tablesOf({ habits, random }) {
  const text = (name, values) => ({
    isText: true,
    values,
    save: habits.escapes ? (it) => it.replace(/&(?!amp;)/g, "&amp;") : undefined,
    read: (row) => textIn(row[name]),
  });
  const title = text("title", ["Moss", "Moss & ferns", "Bulbs"]);
  const hidden = habits.hiddenBlocks ? [`<p>one</p>${HIDDEN_BLOCK}`] : [];
  const posts = {
    title,
    content: text("content", ["<p>one</p>", "<p>two</p>", ...hidden]),
    status: { values: habits.drafts ? ["publish", "draft"] : ["publish"] },
    categories: { isNumber: true, values: [[1], [1], [1, 2]] },
    ...habits.meta &&
      { meta: { isMerged: true, members: { rating: [1, 2], mood: ["calm", "wild"] } } },
    ...habits.styles && {
      styles: { members: { color: ["#000", "#111"], font: [undefined, undefined, "serif"] } },
    },
  };
  const comments = {
    content: text("content", ["Nice", "Thanks"]),
    status: { values: ["approved", "approved", "hold"] },
  };
  const table = (name, fields, rest) => ({ name, folder: `/wp/v2/${name}`, fields, ...rest });
  return {
    posts: table("posts", posts, { weight: 6, firstRows: random.pick([0, 2, 4, 5]) }),
    ...habits.uploads && {
      media: table("media", { title }, { weight: 3, firstRows: 1, hasFile: true }),
    },
    ...habits.comments && {
      comments: table("comments", comments, {
        weight: 2,
        firstRows: 3,
        isModerated: true,
        editable: ["status"],
      }),
    },
  };
}
