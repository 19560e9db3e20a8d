// The data that the real servers and their stand-ins start with.

const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const pick = (items, index) => items[index % items.length];

const VERBS = ["Water", "Label", "Repot", "Prune", "Feed", "Move", "Photograph"];
const PLANTS = [
  "basil",
  "ferns",
  "tomatoes",
  "lemon tree",
  "sweet peas",
  "lavender",
  "fig",
  "mint",
  "roses",
];
const TOPICS = [
  "A first year with",
  "When to prune",
  "Wintering",
  "Soil for",
  "What went wrong with",
  "In praise of",
  "Cuttings from",
];

export const MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>";
export const PASSWORD = "demo-password";

export const django = {
  users: ["demo", "other"],
  password: PASSWORD,
  todos: range(45).map((id) => ({
    id,
    title: `${pick(VERBS, id)} the ${pick(PLANTS, id)}`,
    done: id % 3 === 0,
  })),
  note: "6f1e7c1a-3b7d-4c58-9a55-0d2f6c1b8e42",
  serials: ["0", "9007199254740992", "9007199254740993"],
};

const SLUGS = { 1: "сад-日本", 2: "2024" };

export const wordpress = {
  /** The password of both users, for cookie logins and as their application password. */
  password: "abcdEFGH1234ijklMNOP5678",
  users: [
    { id: 1, login: "admin", name: "Garden desk", role: "administrator" },
    { id: 2, login: "writer", name: "Greenhouse desk", role: "author" },
  ],
  categories: ["Uncategorized", "Herbs", "Fruit", "Flowers"],
  /** Oldest first. A post's id is 1000 more than its number. */
  posts: range(231).map((number) => ({
    id: 1000 + number,
    title: `${pick(TOPICS, number)} the ${pick(PLANTS, number)}`,
    slug: SLUGS[number] ?? `post-${number}`,
    content: `<!-- wp:paragraph --><p>Notes on the ${
      pick(PLANTS, number)
    }, week ${number}: light, water and patience.</p><!-- /wp:paragraph -->`,
    date: new Date(Date.UTC(2024, 0, number, 9)).toISOString().slice(0, 19),
    author: 1 + number % 2,
    categories: [2 + number % 3],
    status: "publish",
  })),
  pages: [
    { id: 901, title: "Herbs", slug: "herbs", parent: 0 },
    { id: 902, title: "Fruit", slug: "fruit", parent: 0 },
    { id: 903, title: "Care of herbs", slug: "care", parent: 901 },
    { id: 904, title: "Care of fruit", slug: "care", parent: 902 },
  ].map((page, index) => ({
    ...page,
    date: `2023-01-0${index + 1}T09:00:00`,
    content: "",
    status: "publish",
    author: 1,
  })),
};
