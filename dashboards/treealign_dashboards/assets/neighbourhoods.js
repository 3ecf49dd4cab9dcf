// A vertex of A and a vertex of B, with their neighbours side by side.

const MOST_DRAWN = 20; // neighbours: more would overlap on the circle

const graphOf = once(async (side) => {
  const [counts, heads, types, typeNames] = await Promise.all([
    numbers(`${side}-counts`), numbers(`${side}-heads`), numbers(`${side}-types`), texts(`${side}-type-names`),
  ]);
  const start = new Int32Array(counts.length + 1);
  counts.forEach((count, v) => (start[v + 1] = start[v] + count));
  return { start, heads, types, typeNames, directed: SETTINGS.directed[side] };
});

// For each neighbour, the directions and types of the edges to it. One pass over all edges needs no index.
function neighbours({ start, heads, types, typeNames, directed }, vertex) {
  const found = new Map();
  const add = (other, edge, arrow) => {
    if (other === vertex) return;
    if (!found.has(other)) found.set(other, new Set());
    found.get(other).add(`${directed ? arrow : ""} ${typeNames[types[edge]] ?? ""}`.trim());
  };
  for (let edge = start[vertex]; edge < start[vertex + 1]; edge++) add(heads[edge], edge, "→");
  for (let edge = heads.indexOf(vertex), tail = 0; edge >= 0; edge = heads.indexOf(vertex, edge + 1)) {
    while (start[tail + 1] <= edge) tail++;
    add(tail, edge, "←");
  }
  return found;
}

// Rows of {a, b, kept}: first the neighbours that are each other's partners, then those of one side alone.
function paired(nearA, nearB, partners) {
  const kept = [], alone = [], covered = new Set();
  for (const a of nearA.keys()) {
    if (nearB.has(partners[a])) {
      kept.push({ a, b: partners[a], kept: true });
      covered.add(partners[a]);
    } else alone.push({ a, b: -1 });
  }
  for (const b of nearB.keys()) if (!covered.has(b)) alone.push({ a: -1, b });
  return kept.concat(alone);
}

// A row has the same place in both drawings. Of a hub, rows are drawn at even steps, to keep the proportions.
function drawing(side, graph, rows) {
  const RADIUS = 84, count = Math.min(rows.length, MOST_DRAWN);
  const spots = Array.from({ length: count }, (_, k) => {
    const place = Math.floor((k * rows.length) / count), angle = (2 * Math.PI * k) / count;
    const [x, y] = [RADIUS * Math.sin(angle), -RADIUS * Math.cos(angle)];
    return { place, x, y, vertex: rows[place][side], kind: rows[place].kept ? "kept" : "lost" };
  }).filter((spot) => spot.vertex >= 0);
  const among = spots.flatMap((from) => {
    const heads = graph.heads.subarray(graph.start[from.vertex], graph.start[from.vertex + 1]);
    return spots.filter((to) => heads.includes(to.vertex))
      .map((to) => svg("line", { class: "among", x1: from.x, y1: from.y, x2: to.x, y2: to.y }));
  });
  const spokes = spots.map(({ place, x, y, kind }) => svg("g", { class: kind },
    svg("line", { x2: x, y2: y }), svg("circle", { cx: x, cy: y, r: 11 }),
    svg("text", { x, y, class: place < 99 ? "" : "long" }, place + 1)));
  const name = side.toUpperCase();
  return svg("svg", { viewBox: "-100 -100 200 200", role: "img", "aria-label": `The neighbours in ${name}` },
    ...among, ...spokes, svg("g", { class: "centre" }, svg("circle", { r: 13 }), svg("text", {}, name)));
}

// The vertex's partner and its runners-up, as [vertex of B, probability].
async function candidatesOf(data, a) {
  const [partners, chances] = await Promise.all([numbers("other-partners"), numbers("other-chances")]);
  const each = partners.length / data.partners.length;
  const others = Array.from({ length: each }, (_, k) => [partners[a * each + k], chances[a * each + k]]);
  return [[data.partners[a], data.chances[a]], ...others].filter(([b]) => b >= 0);
}

async function showNeighbourhoods(data, a, b = data.partners[a]) {
  const [graphA, graphB, candidates] = await Promise.all([graphOf("a"), graphOf("b"), candidatesOf(data, a)]);
  const nearA = neighbours(graphA, a), nearB = b < 0 ? new Map() : neighbours(graphB, b);
  const rows = paired(nearA, nearB, data.partners), kept = rows.filter((it) => it.kept).length;
  const chance = candidates.find(([other]) => other === b)?.[1];

  byId("chosen-a").replaceChildren(html("bdi", {}, data.labelsA[a]));
  byId("chosen-b").replaceChildren(b < 0 ? html("i", {}, "no partner") : html("bdi", {}, data.labelsB[b]));
  byId("drawing-a").replaceChildren(drawing("a", graphA, rows));
  byId("drawing-b").replaceChildren(b < 0 ? "" : drawing("b", graphB, rows));
  byId("comparison").replaceChildren(
    b < 0 ? "This vertex has no partner. " : `${b === data.partners[a] ? "" : "Not its partner, but a candidate. "}` +
      `Probability ${probability(chance)}. Edges kept: ${counted(kept)} of ${counted(nearA.size)} in A; ` +
      `B has ${counted(nearB.size)}. `,
    rows.length > MOST_DRAWN ? `The drawings show ${MOST_DRAWN} of the ${counted(rows.length)} rows. ` : "",
    note(data, a),
  );
  byId("candidates").hidden = candidates.length <= (data.partners[a] < 0 ? 0 : 1);
  byId("candidates").querySelector("ol").replaceChildren(...candidates.map(([other, chance]) =>
    html("li", { "aria-current": other === b },
      button(label(data.labelsB[other]), () => showNeighbourhoods(data, a, other)), ` ${probability(chance)}`)));

  const kinds = (near, vertex) => [...near.get(vertex)].filter(Boolean).map((it) => html("small", {}, label(it)));
  showRows(byId("neighbours"), rows.length, (k) => {
    const it = rows[k], fate = it.kept ? "kept" : it.a < 0 ? "only in B" : "only in A";
    return row(
      String(k + 1),
      it.a < 0 ? "" : [vertexButton(data, it.a), ...kinds(nearA, it.a)],
      it.b < 0 ? "" : [label(data.labelsB[it.b]), ...kinds(nearB, it.b)],
      html("span", { class: it.kept ? "kept" : "lost" }, fate),
    );
  });
  byId("chosen").hidden = false;
  byId("unchosen").hidden = true;
}
