// The table of things, with a column for each graph.

const SURE = 0.9; // a vertex that is less sure shows its probability

function remark(chance, seed) {
  if (seed === SETTINGS.contradicted) return html("small", { class: "lost" }, "contradicted seed");
  if (seed) return html("small", { class: "kept" }, "seed");
  return chance < SURE * SETTINGS.steps ? html("small", { class: "lost" }, probability(chance)) : "";
}

function search({ graphs, members, chances, seeds }) {
  const width = graphs.length, typed = folded(byId("search").value.trim());
  const some = (thing, test) => graphs.some((graph, k) => test(graph, members[thing * width + k]));
  const cells = (table, thing) => table.subarray(thing * width, (thing + 1) * width);
  const size = (thing) => cells(members, thing).filter((v) => v >= 0).length;
  const least = (thing) => Math.min(...cells(chances, thing));
  const shown = {
    all: () => true,
    complete: (thing) => size(thing) === width,
    partial: (thing) => size(thing) > 1 && size(thing) < width,
    single: (thing) => size(thing) === 1,
    seeds: (thing) => cells(seeds, thing).some(Boolean),
    contradicted: (thing) => cells(seeds, thing).includes(SETTINGS.contradicted),
  }[byId("show").value];
  const rank = {
    given: (thing) => (typed && !some(thing, (graph, v) => v >= 0 && graph.is(v, typed)) ? 1 : 0),
    doubtful: least,
  }[byId("order").value];
  const found = [];
  for (let thing = 0; thing < members.length / width; thing++) {
    if (shown(thing) && (!typed || some(thing, (graph, v) => v >= 0 && graph.has(v, typed)))) found.push(thing);
  }
  const things = ordered(found, rank);
  showRows(byId("things"), things.length, (place) => row(String(things[place]), ...graphs.map((graph, k) => {
    const cell = things[place] * width + k, v = members[cell];
    return v < 0 ? "" : [graph.short(v), graph.name(v), remark(chances[cell], seeds[cell])];
  })));
}

async function start() {
  const [members, chances, seeds, ...graphs] = await Promise.all([
    numbers("members"), numbers("chances"), numbers("seeds"),
    ...SETTINGS.beginnings.map((beginnings, k) => vertexLabels(k, beginnings)),
  ]);
  const show = () => search({ graphs, members, chances, seeds });
  byId("filters").addEventListener("input", show);
  for (const kind of ["seeds", "contradicted"]) {
    byId(`to-${kind}`)?.addEventListener("click", () => {
      [byId("show").value, byId("search").value] = [kind, ""];
      show();
    });
  }
  show();
}

whenLoaded(start());
