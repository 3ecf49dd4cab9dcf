// The tables of vertices: all of them, searchable, and the short lists.

const MOST_OPENED = 100_000; // vertices. A larger graph's edges are unpacked only once a vertex is chosen

const probability = (steps) => (steps / SETTINGS.steps).toFixed(3);

function note({ seeds, contradicted }, a) {
  if (contradicted.has(a)) return html("small", { class: "lost" }, "contradicted seed");
  return seeds.has(a) ? html("small", {}, "seed") : "";
}

function vertexButton(data, a) {
  return button(label(data.labelsA[a]), async () => {
    await showNeighbourhoods(data, a);
    byId("vertex").scrollIntoView({ block: "nearest" });
  });
}

function showVertices(id, data, vertices) {
  showRows(byId(id), vertices.length, (k) => {
    const a = vertices[k], b = data.partners[a];
    return b < 0
      ? row(vertexButton(data, a), html("i", {}, "no partner"), "")
      : row(vertexButton(data, a), label(data.labelsB[b]), [probability(data.chances[a]), note(data, a)]);
  });
}

// Ranks are small whole numbers, so buckets order a million vertices in one pass.
function ordered(vertices, rank) {
  const buckets = [];
  for (const a of vertices) (buckets[rank(a)] ??= []).push(a);
  return buckets.flat();
}

function search(data) {
  const { labelsA, labelsB, partners, chances, seeds } = data, typed = byId("search").value.trim();
  const pattern = new RegExp(typed.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "iu");
  const shown = {
    all: () => true,
    matched: (a) => partners[a] >= 0,
    unmatched: (a) => partners[a] < 0,
    seeds: (a) => seeds.has(a),
  }[byId("show").value];
  const rank = {
    given: (a) => (labelsA[a] === typed || labelsB[partners[a]] === typed ? 0 : 1), // "7" before "17"
    doubtful: (a) => (partners[a] < 0 ? SETTINGS.steps + 1 : chances[a]),
    sure: (a) => SETTINGS.steps - chances[a],
  }[byId("order").value];
  const found = [];
  for (let a = 0; a < partners.length; a++) {
    if (!shown(a)) continue;
    if (!typed || pattern.test(labelsA[a]) || (partners[a] >= 0 && pattern.test(labelsB[partners[a]]))) found.push(a);
  }
  showVertices("vertices", data, typed || byId("order").value !== "given" ? ordered(found, rank) : found);
}

async function start() {
  const [labelsA, labelsB, partners, chances, seeds, contradicted] = await Promise.all([
    texts("a-labels"), texts("b-labels"), ...["partners", "chances", "seeds", "contradicted"].map(numbers),
  ]);
  const data = { labelsA, labelsB, partners, chances, seeds: new Set(seeds), contradicted: new Set(contradicted) };
  showVertices("checks", data, SETTINGS.worthChecking);
  if (contradicted.length) showVertices("contradicted", data, contradicted);
  byId("filters").addEventListener("input", () => search(data));
  search(data);
  if (partners.length <= MOST_OPENED) await showNeighbourhoods(data, SETTINGS.worthChecking[0] ?? 0);
  byId("loading").hidden = true;
}

start().catch((error) => {
  byId("loading").textContent = `The tables cannot be shown (${error}). Use a newer browser, or write the page again.`;
});
