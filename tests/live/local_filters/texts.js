// Texts for rows, and pieces of them to look for.

const WORDS = ("Barn barn BARN owl Owl fig Café cafe Éclair éclair Сад сад 日本 O'Neil 50% a_b " +
  "well-kept the of x 0 7 R&D moss Fern").split(" ");

export function phrase(random, most = 3) {
  return random.some(WORDS, 1 + random.below(most)).join(" ");
}

export function inAnyCase(random, text) {
  return random.pick([text, text, text.toLowerCase(), text.toUpperCase()]);
}

export function pieceOf(random, text, start = random.below(text.length)) {
  return text.slice(start, start + 1 + random.below(6));
}

export function searchText(random) {
  const words = random.some(WORDS, random.pick([1, 1, 2, 2, 3]));
  return words.map((word) => inAnyCase(random, random.chance(0.3) ? pieceOf(random, word) : word))
    .join(random.pick([" ", " ", ",", "  "]));
}
