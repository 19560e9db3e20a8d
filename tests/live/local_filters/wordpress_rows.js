// Awkward records for filtered_plugin.php. Terms and comments get their ids by their places.
import { range } from "../../support/helpers.js";
import { phrase } from "./texts.js";

const CATEGORIES = 14;
const TAGS = 14;
const STATUSES = "publish publish publish publish draft pending private future trash".split(" ");

export function wordpressRows(random) {
  const { below, chance, pick, some } = random;
  const author = () => 1 + below(2);
  // No two tie, and some are close to a change of the clocks.
  const days = ["2023-12-31", "2024-01-01", "2024-03-30", "2024-03-31", "2024-07-10", "2024-10-27"];
  const timeOf = (id) => {
    const [minutes, seconds] = [id / 60 | 0, id % 60].map((it) => `${it}`.padStart(2, "0"));
    return `${pick(days)} ${pick(["00", "01", "03", "12", "23"])}:${minutes}:${seconds}`;
  };
  const record = (id, type, status) => ({
    import_id: id,
    post_type: type,
    post_status: status,
    post_author: author(),
    // Collations differ in the order of other letters and of punctuation.
    post_title: `${pick(["Ash", "ash", "Beech", "elm", "Élan", "Oak"])}${id} ${phrase(random)}`,
    post_name: `${pick(["oak", "cafe", "elm"])}${id}`,
    // It has no blocks, whose comments the server searches and a reader is not shown.
    post_content: phrase(random, 5),
    post_excerpt: chance(0.3) ? phrase(random) : "",
    post_date: status === "future" ? timeOf(id).replace(/^\d+/, "2099") : timeOf(id),
    modified: timeOf(id),
  });
  const term = (taxonomy) => (number) => ({
    taxonomy,
    name: `${pick(["Ash", "beech", "Élan", "oak"])}${number + 10} ${phrase(random, 2)}`,
    slug: `${pick(["moss", "fern"])}${number + 10}`,
    parent: taxonomy === "category" && chance(0.6) ? below(number) : 0,
  });
  return {
    sticky: [3, 7, 20],
    users: range(12).map((number) => ({
      user_login: `user${number + 10}`,
      display_name: `${["ash", "Beech", "Élan"][number % 3]} ${number + 10}`,
    })),
    terms: [...range(CATEGORIES).map(term("category")), ...range(TAGS).map(term("post_tag"))],
    posts: [
      ...range(60).map((id) => ({
        ...record(id, "post", id <= 8 ? "publish" : pick(STATUSES)),
        ...id === 5 && { post_name: "сад-日本" },
        post_category: some(range(CATEGORIES), 1 + below(3)),
        tags_input: some(range(TAGS, CATEGORIES + 1), below(4)),
      })),
      ...range(30, 101).map((id) => ({
        ...record(id, "page", id <= 105 ? "publish" : pick(STATUSES)),
        post_parent: id > 104 && chance(0.6) ? 101 + below(4) : 0,
        post_password: id === 105 ? "secret" : "",
        menu_order: below(5) - 1,
      })),
      ...range(25, 201).map((id) => ({
        ...record(id, "attachment", "inherit"),
        post_parent: below(4),
        post_mime_type: pick(["image/png", "application/pdf"]),
      })),
    ],
    comments: range(50).map((id) => ({
      comment_post_ID: 1 + below(6),
      comment_parent: id > 4 && chance(0.4) ? 1 + below(4) : 0,
      comment_content: phrase(random),
      comment_date: timeOf(id),
      comment_approved: pick([1, 1, 1, 0, 0, "spam", "trash"]),
      comment_type: chance(0.1) ? "pingback" : "comment",
      user_id: below(3),
    })),
  };
}
