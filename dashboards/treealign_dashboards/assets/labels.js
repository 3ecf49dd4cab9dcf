// The labels and names of one graph: how they are shown, and how they are searched.

const UNCOMPOSED = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ς: "σ", _: " " };

// Without case and accents, however those were typed.
const folded = (text) => (/^[\0-^`-~]*$/.test(text) ? text.toLowerCase()
  : text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replace(/[ßæœøłđðþıς_]/g, (sign) => UNCOMPOSED[sign]));

// The part that differs from other labels.
function shortened(text, beginnings) {
  const cut = beginnings.find((beginning) => text.startsWith(beginning) && text !== beginning);
  return cut ? `…${text.slice(cut.length)}` : text;
}

// A line of its own below a label. It may wrap, and does so between the words of Foot_Digit too.
const nameLine = (text) => html("small", { class: "name" },
  html("bdi", { class: "label", title: text }, ...text.split(/(?<=_)/).flatMap((part) => [part, html("wbr", {})])));

// The words of a search, which may stand in any order. Those of the last one are kept, since every vertex asks.
let lastSearch = { typed: "", words: [] };
function wordsOf(typed) {
  if (typed !== lastSearch.typed) lastSearch = { typed, words: typed.match(/[^\s,;]+/g) ?? [typed] };
  return lastSearch.words;
}

const holdsWords = (text, typed) => wordsOf(typed).every((word) => text.includes(word));

// Whether one line of the text is just these words. It is asked of a million texts, so it does not split them.
function hasLineOf(text, typed) {
  for (let from = 0, to = 0; to >= 0; from = to + 1) {
    to = text.indexOf("\n", from);
    if ((to < 0 ? text.length : to) - from === typed.length && holdsWords(text.slice(from, from + typed.length), typed)) return true;
  }
  return false;
}

// `moreLines(v)` is searched too, and stands after a zero. What the reader `typed` is always given folded.
async function vertexLabels(key, beginnings, moreLines = () => "") {
  const [labels, names] = await Promise.all([texts(`${key}-labels`), texts(`${key}-names`)]);
  let all;
  const searched = () => (all ??= labels.map((text, v) => {
    const called = names[v] ? `${text}\n${names[v]}` : text, more = moreLines(v);
    return folded(more ? `${called}\n\0${more}` : called);
  }));
  return {
    labels,
    names,
    short: (v) => label(labels[v], shortened(labels[v], beginnings)),
    name: (v) => (names[v] && names[v] !== labels[v] ? nameLine(names[v]) : ""),
    searched,
    has: (v, typed) => holdsWords(searched()[v], typed),
    is: (v, typed) => hasLineOf(searched()[v], typed),
    isCalled: (v, typed) => holdsWords(searched()[v].split("\0", 1)[0], typed), // by its label and name alone
  };
}

// How well a vertex that a search found fits it, from 0 to 3: "7" comes before "17", and a name before another value.
function searchRank(side, v, typed) {
  return (side.is(v, typed) ? 0 : 2) + (side.isCalled(v, typed) ? 0 : 1);
}
