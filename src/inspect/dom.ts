// Builds the panel with no HTML text, so that data stays text under any content security policy.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, onclick: () => void): HTMLButtonElement {
  return element("button", { type: "button", onclick }, label);
}

/** Leaves equal text alone, so that a selection in it stays. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** The element of one item in a list. */
export interface RowView<Item> {
  element: HTMLElement;
  update(item: Item): void;
}

/** Makes a function that shows items in a list. It reuses elements, so focus and open details stay. */
export function keyedList<Item>(
  list: HTMLElement,
  keyOf: (item: Item) => unknown,
  makeRow: () => RowView<Item>,
): (items: readonly Item[]) => void {
  let rows = new Map<unknown, RowView<Item>>();
  return (items) => {
    const before = rows;
    rows = new Map(items.map(keyOf).map((key) => [key, before.get(key) ?? makeRow()]));
    for (const [key, row] of before) {
      if (!rows.has(key)) row.element.remove();
    }
    const focused = (list.getRootNode() as ShadowRoot).activeElement as HTMLElement | null;
    items.forEach((item, at) => {
      const row = rows.get(keyOf(item))!;
      row.update(item);
      if (list.children[at] !== row.element) {
        list.insertBefore(row.element, list.children[at] ?? null);
      }
    });
    // Moving an element takes the focus from it.
    if (focused && list.contains(focused)) focused.focus({ preventScroll: true });
  };
}
