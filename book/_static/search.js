// Answers the search page from the passages that book/sphinx_search.py lists. A word is found
// whatever its accents and ending, and also inside a longer one, such as fit_collapse.
(() => {
  const SHOWN = 3; // Passages of one chapter.
  const [BEFORE, AFTER] = [80, 160]; // Characters that are quoted round a word.

  // Lower case and no accents, letter for letter, so that a place in the text stays the same.
  const folded = (text) =>
    text.replace(/\p{Letter}/gu, (letter) =>
      letter.length > 1 ? letter : letter.normalize("NFD")[0].toLowerCase());

  // Returns the pattern of a word. One of up to three letters, such as ER, must stand alone.
  function patternOf(word) {
    if (word.length <= 3) return `(?<![a-z\\d])${word}s?(?![a-z\\d])`;
    let stem = new Stemmer().stemWord(word);
    while (!word.startsWith(stem)) stem = stem.slice(0, -1); // The stem of "valley" is "vallei".
    return `${stem.length > 3 ? stem : word}[a-z]*`.replaceAll(".", "\\.");
  }

  // A word counts most where it is defined or in a heading, and more if it is just as it was typed.
  function score({ link, heading, terms, text }, words, patterns) {
    const all = folded(`${heading} ${text}`);
    if (!patterns.every((pattern) => all.match(pattern))) return 0;
    let points = all.replace(/[\s\p{Dash}]+/gu, " ").includes(words.join(" ")) ? 4 : 0;
    for (const pattern of patterns) {
      points += Math.log2(1 + all.match(pattern).length);
      if (folded(`${heading} ${terms}`).match(pattern)) points += 4;
    }
    return link.includes("#kselective.") ? points / 2 : points; // Explanations come before the API.
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function quote(text, pattern) {
    const start = Math.max(folded(text).search(pattern) - BEFORE, 0);
    let part = text.slice(start, start + BEFORE + AFTER);
    if (start > 0) part = part.replace(/^\S*/, "…");
    if (start + BEFORE + AFTER < text.length) part = part.replace(/ \S*$/, " …");
    const quoted = element("p", { className: "context" });
    let end = 0;
    for (const { index, 0: word } of folded(part).matchAll(pattern)) {
      quoted.append(part.slice(end, index));
      end = index + word.length;
      quoted.append(element("span", { className: "highlighted" }, part.slice(index, end)));
    }
    quoted.append(part.slice(end));
    return quoted;
  }

  function entry({ link, chapter, heading, text }, pattern) {
    const title = heading === chapter ? chapter : `${chapter} › ${heading}`;
    return element("li", {}, element("a", { href: link }, title), quote(text, pattern));
  }

  Search.query = (query) => {
    const typed = folded(query.normalize()).match(/\d+\.\d+|[\p{Letter}\d_]+/gu) ?? [];
    const words = typed.filter((word) => !stopwords.includes(word));
    const sources = words.map(patternOf);
    const patterns = sources.map((source) => new RegExp(source, "g"));
    const found = PASSAGES.map((one) => ({ ...one, points: score(one, words, patterns) }))
      .filter((one) => words.length && one.points)
      .sort((one, other) => other.points - one.points);
    const counts = {};
    for (const one of found) {
      counts[one.chapter] = (counts[one.chapter] ?? 0) + 1;
      if (counts[one.chapter] > SHOWN) continue;
      Search.output.append(entry(one, new RegExp(sources.join("|"), "g")));
    }
    _finishSearch(Object.keys(counts).length);
  };
})();
