// The attributes of the vertices: two records side by side, and the values in them that meet.

const LEAST_LIKENESS = 0.2; // of two spellings; unrelated words share about this much

// One graph's labels, with `cells(v)`: a vertex's attributes as {title, text}. Those, and any search, need
// `unpackRecords()` first. In a bipartite graph `kinds` has each vertex's side, which is shown with its label.
async function labelsAndRecords(key) {
  let values, start, columns;
  const unpackRecords = once(async () => {
    [values, start, columns] = await Promise.all([texts(`${key}-values`), numbers(`${key}-value-counts`).then(startsOf), numbers(`${key}-value-columns`)]);
  });
  const moreLines = (v) => {
    let lines = "";
    for (let k = start[v]; k < start[v + 1]; k++) lines += `\n${values[k].includes("|") ? values[k].replace(/\s*\|\s*/g, "\n") : values[k]}`;
    return lines;
  };
  const cells = (v) => (start[v] < start[v + 1] ? values.slice(start[v], start[v + 1]) : [])
    .map((text, k) => ({ title: titles[columns[start[v] + k]], text }));
  const [labelled, titles, kinds] = await Promise.all([
    vertexLabels(key, SETTINGS.beginnings[key], moreLines), texts(`${key}-titles`), numbers(`${key}-kinds`),
  ]);
  const kindTag = (v) => (kinds.length ? html("span", { class: "kind" }, ` side ${kinds[v]}`) : "");
  const short = kinds.length ? (v) => html("span", {}, labelled.short(v), kindTag(v)) : labelled.short;
  return { ...labelled, short, kinds, kindTag, titles, cells, unpackRecords };
}

const unpackBothRecords = (data) => Promise.all([data.a.unpackRecords(), data.b.unpackRecords()]);

// A cell may hold several values, such as synonyms.
const singleValues = (cells) => cells.flatMap(({ title, text }) =>
  text.split("|").map((part) => ({ title, text: part.trim() })).filter((value) => value.text));

const WORD = /(\p{N}+[.,]\p{N}+|[\p{L}\p{N}\p{M}]+)/u;
const wordsIn = (text) => text.split(WORD).filter((_, k) => k % 2).map(folded);
const plainText = (text) => wordsIn(text).join(" ") || text;

// The value in which a search found a vertex, unless its label and name show that already.
function foundIn(side, v, typed) {
  if (!typed || v < 0 || !side.has(v, typed) || side.isCalled(v, typed)) return "";
  const fit = ({ text }) => (folded(text) === typed) + wordsOf(typed).filter((word) => folded(text).includes(word)).length;
  const best = singleValues(side.cells(v)).reduce((one, other) => (fit(other) > fit(one) ? other : one), { text: "" });
  return best.text ? nameLine(`${best.title}: ${best.text}`) : "";
}

// Of two lists of values, the two that are spelt most alike, by the share of their triples of letters that both have.
function closestValues(ours, theirs) {
  const triples = once((text) => new Set([...plainText(text)].map((_, k, signs) => `${signs[k - 1] ?? " "}${signs[k]}${signs[k + 1] ?? " "}`)));
  let best = { likeness: -1 };
  for (const a of ours) for (const b of theirs) {
    const [first, second] = [triples(a.text), triples(b.text)];
    const likeness = (2 * [...first].filter((triple) => second.has(triple)).length) / (first.size + second.size);
    if (likeness > best.likeness) best = { a, b, likeness };
  }
  return best;
}

// The values behind one source of evidence. A source is named after A's column, or after several, joined by "and".
// Where a table calls the column something else, the value is sought among those that no source is named after.
function valuesThatMet(data, a, b, source) {
  const isOf = (name, title) => ` and ${folded(name)} and `.includes(` and ${folded(title.trim())} and `);
  const named = [data.a, data.b].map((side) => side.titles.some((title) => isOf(source, title)));
  if (!named[0] && !named[1]) return null;
  const [ours, theirs] = [data.a.cells(a), data.b.cells(b)].map((cells, k) => singleValues(cells.filter(({ title }) =>
    (named[k] ? isOf(source, title) : !SETTINGS.terms.some((name) => isOf(name, title))))));
  const closest = closestValues(ours, theirs);
  return closest.likeness >= (named[0] && named[1] ? 0 : LEAST_LIKENESS) ? closest : null;
}

// Columns of one name share a row. Words that both records have are highlighted.
function showRecords(data, a, b) {
  const records = [data.a.cells(a), data.b.cells(b)], key = ({ title }) => folded(title.trim());
  const words = records.map((cells) => new Set(cells.flatMap(({ text }) => wordsIn(text))));
  const highlighted = (text, others) => html("bdi", {},
    ...text.split(WORD).map((part, k) => (k % 2 && others.has(folded(part)) ? html("mark", {}, part) : part)));
  const titles = new Map(records.flat().map((cell) => [key(cell), cell.title]));
  byId("records").hidden = !titles.size;
  byId("records").querySelector("tbody").replaceChildren(...[...titles].map(([name, title]) => row(
    label(title, shortened(title, title.match(/^\w+:\/\/.*[/#]/) ?? [])),
    ...records.map((cells, k) => cells.filter((cell) => key(cell) === name).map(({ text }) => highlighted(text, words[1 - k]))),
  )));
}
