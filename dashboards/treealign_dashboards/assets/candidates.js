// Who else could be a vertex's partner: the candidates that the method weighed, and further suggestions.

const MOST_SUGGESTED = 3; // for each reason
const MOST_WORDS = 8; // of a name, that are looked up; each costs a pass over B

// The two sides of a bipartite graph never match each other.
const ofOneKind = (data, a, b) => data.a.kinds[a] === data.b.kinds[b];

const runnersUp = once(async () => {
  const [counts, partners, chances] = await Promise.all(["counts", "partners", "chances"].map((part) => numbers(`other-${part}`)));
  return { start: startsOf(counts), partners, chances };
});

// A vertex's partner and its runners-up, as {b, chance}.
async function candidatesOf(data, a) {
  if (a < 0) return [];
  const { start, partners, chances } = await runnersUp();
  const others = Array.from(partners.subarray(start[a], start[a + 1]), (b, k) => ({ b, chance: chances[start[a] + k] }));
  return [{ b: data.partners[a], chance: data.chances[a] }, ...others].filter(({ b }) => b >= 0);
}

// The vertices of A that have `b` as a runner-up, as {a, chance}, the likeliest first.
async function claimantsOf(b) {
  const { start, partners, chances } = await runnersUp(), found = [];
  for (let k = partners.indexOf(b), a = 0; k >= 0; k = partners.indexOf(b, k + 1)) {
    while (start[a + 1] <= k) a++;
    found.push({ a, chance: chances[k] });
  }
  return found.sort((one, other) => other.chance - one.chance);
}

// For each vertex of B that would keep any of a's edges, how many it would.
async function edgesKeptBy(data, a) {
  if (!SETTINGS.withEdges) return new Map();
  const images = [...neighbours(await graphOf("a"), a).keys()].map((other) => data.partners[other]);
  return joinedTo(await graphOf("b"), images.filter((b) => b >= 0));
}

// For each vertex of B that has words of a's name, the sum of ln(vertices / those with the word).
function wordsSharedWith(data, a) {
  const sums = new Map(), words = new Set(wordsIn(data.a.names[a] || data.a.cells(a).map(({ text }) => text).join(" ")));
  for (const word of [...words].filter((one) => one.length > 2 && /\p{L}/u.test(one)).slice(0, MOST_WORDS)) {
    const all = data.b.searched(), holders = [];
    for (let b = 0; b < all.length; b++) if (all[b].includes(word)) holders.push(b);
    if (2 * holders.length > all.length) continue;
    for (const b of holders) sums.set(b, (sums.get(b) ?? 0) + Math.log(all.length / holders.length));
  }
  return sums;
}

// A pair that was sure has no runners-up. So when it is wrong, these are offered too, as {b, reason}.
async function suggestionsFor(data, a, offered) {
  const found = [], seen = new Set(offered), kept = await edgesKeptBy(data, a);
  for (const [merits, reason] of [
    [wordsSharedWith(data, a), () => "has words in common"],
    [kept, (b) => `would keep ${several(kept.get(b), "edge")}`],
  ]) {
    const open = [...merits].filter(([b]) => !seen.has(b) && ofOneKind(data, a, b) && !data.forbidden.has(pairKey(a, b)));
    const merit = ([b, value]) => value + (data.owners[b] < 0) / 2; // of equals, one without a partner is likelier
    for (const [b] of open.sort((one, other) => merit(other) - merit(one)).slice(0, MOST_SUGGESTED)) {
      found.push({ b, reason: reason(b) });
      seen.add(b);
    }
  }
  return found;
}
