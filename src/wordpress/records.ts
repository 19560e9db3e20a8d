/** Text that WordPress renders. `raw` is there in edit context. */
export interface WordpressText {
  /** HTML. It is read-only: to change the text, save a string or `raw`. */
  rendered: string;
  /** What the author wrote, block markup included. */
  raw?: string;
  /** Whether a password hides it. */
  protected?: boolean;
}

/** The fields that every WordPress record has. Extend a record's interface for custom fields. */
export interface WordpressRecord {
  /** The key within its folder. */
  id: number;
  /** The record's page on the site. */
  link: string;
  /** Registered meta fields. PHP gives an empty array for none. */
  meta: Record<string, unknown> | [];
  /** Related routes. */
  _links?: Record<string, { href: string; embeddable?: boolean }[]>;
  /** Related records, with `_embed`. */
  _embedded?: Record<string, unknown[]>;
}

/** What posts, pages and media share. */
export interface WordpressEntry extends WordpressRecord {
  /** The time of publication, in the site's time zone. */
  date: string;
  /** The time of publication, in UTC. */
  date_gmt: string;
  /** The time of the last edit, in the site's time zone. */
  modified: string;
  /** The time of the last edit, in UTC. */
  modified_gmt: string;
  /** A permanent identifier. */
  guid: WordpressText;
  /** The name in URLs, percent-encoded. */
  slug: string;
  /** The state of publication, such as `publish`, `draft` or `trash`. */
  status: string;
  /** The post type. */
  type: string;
  /** The title. */
  title: WordpressText;
  /** The author's id. */
  author: number;
  /** Whether comments are accepted. */
  comment_status: "open" | "closed";
  /** Whether pingbacks are accepted. */
  ping_status: "open" | "closed";
  /** The CSS classes of its container, from WordPress 6.6. */
  class_list?: string[];
  /** The theme file that shows it. */
  template: string;
}

/** What posts and pages share. */
export interface WordpressArticle extends WordpressEntry {
  /** The body. */
  content: WordpressText;
  /** The summary. */
  excerpt: WordpressText;
  /** The id of the featured image, or 0. */
  featured_media: number;
  /** The password that protects it, in edit context. */
  password?: string;
}

/** A record of a custom type, which has only what its type supports. One with no date has `null`. */
export interface WordpressCustomEntry extends
  Omit<
    WordpressEntry,
    "meta" | "author" | "date" | "date_gmt" | "title" | "comment_status" | "ping_status"
  >,
  Partial<
    Pick<
      WordpressArticle,
      "meta" | "author" | "title" | "content" | "excerpt" | "featured_media" | "password"
    >
  > {
  /** The time of publication, in the site's time zone. */
  date: string | null;
  /** The time of publication, in UTC. */
  date_gmt: string | null;
}

/** A record of `/wp/v2/posts`. */
export interface WordpressPost extends WordpressArticle {
  /** Whether it stays at the top of the blog. */
  sticky: boolean;
  /** The post format, such as `standard` or `aside`. */
  format: string;
  /** The ids of its categories. */
  categories: number[];
  /** The ids of its tags. */
  tags: number[];
}

/** A record of `/wp/v2/pages`. */
export interface WordpressPage extends WordpressArticle {
  /** The parent page's id, or 0. */
  parent: number;
  /** Its place among its siblings. */
  menu_order: number;
}

/** A record of `/wp/v2/media`. */
export interface WordpressMedia extends WordpressEntry {
  /** The file's URL. */
  source_url: string;
  /** The file's name, in newer releases. */
  filename?: string;
  /** The file's size in bytes, in newer releases. */
  filesize?: number | null;
  /** The id of the picture that stands for it, in newer releases. */
  featured_media?: number;
  /** The file's type, such as `image/png`. */
  mime_type: string;
  /** Whether it is an image. */
  media_type: "image" | "file";
  /** Dimensions, sizes and the like. */
  media_details: Record<string, unknown>;
  /** The text for those who cannot see it. */
  alt_text: string;
  /** The caption. */
  caption: WordpressText;
  /** The description. */
  description: WordpressText;
  /** The id of the post that it is attached to. */
  post: number | null;
}

/** A record of `/wp/v2/categories`, `/wp/v2/tags` or another taxonomy. */
export interface WordpressTerm extends WordpressRecord {
  /** The name, as HTML. */
  name: string;
  /** The name in URLs, percent-encoded. */
  slug: string;
  /** The description, as HTML. */
  description: string;
  /** The taxonomy that the term is in, such as `category` or `post_tag`. */
  taxonomy: string;
  /** How many published posts have it. */
  count: number;
  /** The parent term's id, in a hierarchical taxonomy. */
  parent?: number;
}

/** A record of `/wp/v2/users`. */
export interface WordpressUser extends WordpressRecord {
  /** The display name. */
  name: string;
  /** The name in URLs. */
  slug: string;
  /** The biography. */
  description: string;
  /** The user's own site. */
  url: string;
  /** Pictures, by size in pixels. */
  avatar_urls?: Record<string, string>;
  /** The login name, in edit context. */
  username?: string;
  /** The given name, in edit context. */
  first_name?: string;
  /** The family name, in edit context. */
  last_name?: string;
  /** The email address, in edit context. */
  email?: string;
  /** The roles, in edit context. */
  roles?: string[];
}

/** A record of `/wp/v2/comments`. */
export interface WordpressComment extends WordpressRecord {
  /** The id of its post. */
  post: number;
  /** The id of the comment that it answers, or 0. */
  parent: number;
  /** The author's id, or 0 for a guest. */
  author: number;
  /** The author's name. */
  author_name: string;
  /** The author's site. */
  author_url: string;
  /** The author's pictures, by size in pixels. */
  author_avatar_urls?: Record<string, string>;
  /** When it was written, in the site's time zone. */
  date: string;
  /** When it was written, in UTC. */
  date_gmt: string;
  /** The text. */
  content: WordpressText;
  /** The state of moderation, such as `approved` or `hold`. */
  status: string;
  /** The kind of comment, such as `comment` or `pingback`. */
  type: string;
}
