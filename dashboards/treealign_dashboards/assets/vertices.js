// The tables of vertices: all of them, searchable, and the short lists. A row is a vertex of A, or ~b for a
// vertex b of B that has no partner.

function verdictCell(data, a) {
  const b = data.partners[a];
  if (b < 0) return askingLink(data, a, "Name one");
  return [probability(data.chances[a]), markBoxes(data, a, b, (box) => askInTable(data, a, box)), givenNote(data, a, b)];
}

// `typed` is the search that found the row, if one did.
function vertexRow(data, a, typed = "") {
  if (a < 0) return row(html("i", {}, "no partner"), [...comparedWith(data, -1, ~a), foundIn(data.b, ~a, typed)], "");
  const b = data.partners[a];
  return row(
    [...vertexOfA(data, a), foundIn(data.a, a, typed)],
    [...vertexOfB(data, b), foundIn(data.b, b, typed), forbiddenPartners(data, a), namedPartner(data, a)],
    verdictCell(data, a),
  );
}

function showVertices(id, data, vertices, typed) {
  showRows(byId(id), vertices.length, (k) => vertexRow(data, vertices[k], typed));
}

// `changes` has each vertex that changed, followed by its partner at the start.
function showChanges(data, changes) {
  showRows(byId("changes"), changes.length / 2, (k) => {
    const [a, before] = changes.subarray(2 * k);
    return row(vertexOfA(data, a), [...comparedWith(data, a, before), before < 0 ? "" : givenNote(data, a, before)],
      [...vertexOfB(data, data.partners[a]), namedPartner(data, a)], verdictCell(data, a));
  });
}

function search(data) {
  const { partners, owners, chances } = data, typed = folded(byId("search").value.trim()), kind = byId("show").value;
  const fits = (a) => data.a.has(a, typed) || (partners[a] >= 0 && data.b.has(partners[a], typed));
  const rankOf = (side, v) => (v >= 0 && side.has(v, typed) ? searchRank(side, v, typed) : Infinity);
  const shown = {
    all: () => true,
    matched: (a) => partners[a] >= 0,
    unmatched: (a) => partners[a] < 0,
    "unmatched-b": () => false,
    seeds: (a) => data.seeds.has(a),
    forbidden: (a) => data.forbiddenWith.has(a),
    disputed: (a) => data.disputed.has(a),
  }[kind];
  const rank = {
    given: (a) => Math.min(rankOf(data.a, a), rankOf(data.b, a < 0 ? ~a : partners[a])),
    doubtful: (a) => (partners[a] >= 0 ? chances[a] : SETTINGS.steps + 1),
    sure: (a) => SETTINGS.steps - (chances[a] ?? 0),
  }[byId("order").value];
  const found = [];
  for (let a = 0; a < partners.length; a++) if (shown(a) && (!typed || fits(a))) found.push(a);
  if (kind === "unmatched-b" || (typed && (kind === "all" || kind === "unmatched"))) {
    for (let b = 0; b < owners.length; b++) if (owners[b] < 0 && (!typed || data.b.has(b, typed))) found.push(~b);
  }
  showVertices("vertices", data, typed || byId("order").value !== "given" ? ordered(found, rank) : found, typed);
}
