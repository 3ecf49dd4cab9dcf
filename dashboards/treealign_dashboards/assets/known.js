// What the next run should be told: this run's seeds and forbidden pairs, together with the reader's marks.

// The seeds and forbidden pairs that a mark contradicts, as {a, b, verdict}.
function conflictsOf({ seeds, partners, owners, forbidden }, { a, b, verdict }) {
  const seed = (vertex) => ({ a: vertex, b: partners[vertex], verdict: "right" });
  if (seeds.has(a) && partners[a] === b) return verdict === "wrong" ? [seed(a)] : [];
  if (verdict === "wrong") return [];
  const banned = forbidden.has(pairKey(a, b)) ? [{ a, b, verdict: "wrong" }] : [];
  return [...[a, owners[b]].filter((vertex) => seeds.has(vertex)).map(seed), ...banned];
}

// A mark overrules what the run was given only if the reader made it with that in view. One from another
// run's page may well be older than the seed that it contradicts.
const isHeldBack = (data, mark) => mark.known !== SETTINGS.known && conflictsOf(data, mark).length > 0;

// The pairs, as {a, b}, for the file of seeds ("right") or of forbidden pairs ("wrong").
function pairsToGive(data, verdict) {
  const counting = marks.all().filter((mark) => !isHeldBack(data, mark));
  const replaced = new Set(counting.flatMap((mark) => [mark, ...conflictsOf(data, mark)]).map(({ a, b }) => pairKey(a, b)));
  const given = verdict === "wrong" ? [...data.forbidden.values()] : Array.from(data.seeds, (a) => ({ a, b: data.partners[a] }));
  return given.filter(({ a, b }) => !replaced.has(pairKey(a, b))).concat(counting.filter((mark) => mark.verdict === verdict));
}

// Whether that file has any pair. This is asked after every mark, so it does not list the run's own.
function hasPairsToGive(data, verdict) {
  const given = verdict === "wrong" ? data.forbidden : data.seeds;
  return given.size > 2 * marks.byPair.size || pairsToGive(data, verdict).length > 0; // a mark replaces at most two
}

// What the run was given about a pair, for the reader.
function givenNote(data, a, b) {
  if (data.forbidden.has(pairKey(a, b))) return warning("forbidden pair");
  if (b !== data.partners[a] || !data.seeds.has(a)) return "";
  return data.contradicted.has(a) ? warning("contradicted seed") : hint("seed");
}
