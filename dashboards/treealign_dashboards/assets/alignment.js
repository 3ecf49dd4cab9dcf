// Start the page about an alignment: unpack what every table needs, and fill them.

const MOST_OPENED = 100_000; // vertices. A larger graph's edges and attributes are unpacked only once they are needed

const inPairs = (flat) => Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k], flat[2 * k + 1]]);

async function unpackResult() {
  const [a, b, partners, chances, seeds, contradicted, disputed, banned] = await Promise.all([
    ...["a", "b"].map(labelsAndRecords),
    ...["partners", "chances", "seeds", "contradicted", "disputed", "forbidden"].map(numbers),
  ]);
  const owners = new Int32Array(b.labels.length).fill(-1); // the vertex of A that each of B is the partner of
  partners.forEach((partner, vertex) => (owners[partner] = vertex));
  const forbidden = new Map(), forbiddenWith = new Map(); // by the pair's key; and the vertices of B, by that of A
  for (const [i, j] of inPairs(banned)) {
    forbidden.set(pairKey(i, j), { a: i, b: j });
    (forbiddenWith.get(i) ?? forbiddenWith.set(i, []).get(i)).push(j);
  }
  return {
    a, b, partners, owners, chances, forbidden, forbiddenWith,
    seeds: new Set(seeds), contradicted: new Set(contradicted), disputed: new Map(inPairs(disputed)),
  };
}

async function start() {
  const [data, changes] = await Promise.all([unpackResult(), numbers("changes")]);
  startMarks(data);
  showVertices("checks", data, SETTINGS.worthChecking);
  if (byId("contradicted")) showVertices("contradicted", data, [...data.contradicted]);
  if (byId("changes")) showChanges(data, changes);
  for (const link of document.querySelectorAll("button[data-vertex]")) {
    link.addEventListener("click", () => choose(data, Number(link.dataset.vertex)));
  }
  const filter = async () => {
    if (byId("search").value) await unpackBothRecords(data);
    search(data);
  };
  byId("filters").addEventListener("input", filter);
  await filter();
  if (data.partners.length <= MOST_OPENED) await showPair(data, SETTINGS.worthChecking[0] ?? 0);
}

whenLoaded(start());
