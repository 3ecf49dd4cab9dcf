// A vertex of A and a vertex of B, with their neighbours side by side.

const MOST_DRAWN = 20; // neighbours: more would overlap on the circle

const graphOf = once(async (side) => {
  const [typeNames, counts, heads, types, bits] = await Promise.all([
    texts(`${side}-type-names`), ...["counts", "heads", "types", "weights"].map((part) => numbers(`${side}-${part}`)),
  ]);
  const shortNames = typeNames.map((name) => shortened(name, SETTINGS.beginnings[`${side}-types`]));
  return { start: startsOf(counts), heads, types, typeNames: shortNames, weights: new Float32Array(bits.buffer), directed: SETTINGS.directed[side] };
});

// For each neighbour, the directions, types and weights of the edges to it. One pass over all edges needs no index.
function neighbours({ start, heads, types, typeNames, weights, directed }, vertex) {
  const found = new Map();
  if (vertex < 0) return found;
  const add = (other, edge, arrow) => {
    if (other === vertex) return;
    if (!found.has(other)) found.set(other, new Set());
    const weight = weights.length ? `weight ${Number(weights[edge].toPrecision(4))}` : "";
    found.get(other).add([directed ? arrow : "", typeNames[types[edge]], weight].filter(Boolean).join(" "));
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

// For each vertex, how many of the vertices in the set `among` it is joined to.
function joinedTo({ start, heads }, among) {
  const near = new Map(), add = (vertex, other) => near.set(vertex, (near.get(vertex) ?? new Set()).add(other));
  const wanted = new Uint8Array(start.length);
  for (const vertex of among) wanted[vertex] = 1;
  for (let tail = 0, edge = 0; edge < heads.length; edge++) {
    while (start[tail + 1] <= edge) tail++;
    if (tail === heads[edge]) continue;
    if (wanted[tail]) add(heads[edge], tail);
    if (wanted[heads[edge]]) add(tail, heads[edge]);
  }
  return new Map([...near].map(([vertex, others]) => [vertex, others.size]));
}

// Draw and list the neighbours, and return a sentence on the edges kept. One of the two vertices may be -1.
function showNeighbourhoods(data, graphs, a, b) {
  const nearA = neighbours(graphs.a, a), nearB = neighbours(graphs.b, b);
  const rows = paired(nearA, nearB, data.partners), kept = rows.filter((one) => one.kept).length;
  for (const [side, vertex] of Object.entries({ a, b })) {
    byId(`drawing-${side}`).replaceChildren(vertex < 0 ? "" : drawing(side, graphs[side], rows));
  }
  const kinds = (near, vertex) => [...near.get(vertex)].filter(Boolean).map((kind) => hint(label(kind)));
  showRows(byId("neighbours"), rows.length, (k) => {
    const one = rows[k], fate = one.kept ? "kept" : one.a < 0 ? "only in B" : "only in A";
    return row(
      String(k + 1),
      one.a < 0 ? "" : [...vertexOfA(data, one.a), ...kinds(nearA, one.a)],
      one.b < 0 ? "" : [...vertexOfB(data, one.b), ...kinds(nearB, one.b)],
      html("span", { class: one.kept ? "kept" : "lost" }, fate),
    );
  });
  return (a < 0 || b < 0 ? "" : `Edges kept: ${counted(kept)} of ${counted(nearA.size)} in A; B has ${counted(nearB.size)}. `) +
    (rows.length > MOST_DRAWN ? `The drawings show ${MOST_DRAWN} of the ${counted(rows.length)} rows. ` : "");
}
