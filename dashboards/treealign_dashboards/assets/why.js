// Why a pair was chosen, in words: what speaks for it and against it, and who takes the rest of its probability.

const NO_SAY = 1.5, SOME_SAY = 10, STRONG_SAY = 1000; // times likelier
const MOST_TOLD = 1e6; // times likelier; the model is not to be taken at its word beyond that
const MOST_NAMED = 3; // competitors
const LEAST_REST = 0.02; // of the probability; the method lists no candidate with less

// A term of the score is ln of how much likelier something is between partners than between strangers.
function termInWords(nats) {
  const times = Math.exp(Math.abs(nats)), [likelier, than] = nats > 0 ? ["partners", "strangers"] : ["strangers", "partners"];
  if (times <= NO_SAY) return [html("b", { class: "unmatched" }, "Says nothing either way")];
  const strength = times < SOME_SAY ? "a little " : times < STRONG_SAY ? "" : "strongly ";
  const amount = times > MOST_TOLD ? "over a million" : `about ${counted(Number(times.toPrecision(1)))}`;
  return [
    html("b", { class: nats > 0 ? "kept" : "lost" }, `Speaks ${strength}${nats > 0 ? "for" : "against"} it`),
    hint(`${amount} times likelier between ${likelier} than between ${than}`),
  ];
}

function meetingInWords(met) {
  if (!met) return "";
  const BRIEF = 80; // characters; the table of records has the whole value
  const quoted = ({ title, text }, side) =>
    ["“", html("bdi", {}, text.length > BRIEF ? `${text.slice(0, BRIEF)}…` : text), "” (", html("bdi", {}, title), ` in ${side})`];
  const same = folded(met.a.text) === folded(met.b.text);
  return html("div", { class: "met" }, ...quoted(met.a, "A"), same ? " equals " : " beside ", ...quoted(met.b, "B"));
}

// Evidence sets a pair against strangers, but its probability sets it against the best other candidates.
async function competition(data, a) {
  const [own, ...others] = await candidatesOf(data, a), rest = SETTINGS.steps - own.chance, least = LEAST_REST * SETTINGS.steps;
  if (data.seeds.has(a)) return ["You gave this pair as a seed, so it is taken as certain."];
  if (rest < least) return [`No other ${VERTEX} comes close.`];
  const named = others.filter(({ chance }) => chance > 0).slice(0, MOST_NAMED), kept = named.length && await edgesKeptBy(data, a);
  const unnamed = rest - named.reduce((sum, { chance }) => sum + chance, 0), [claimant] = await claimantsOf(own.b);
  const competitor = ({ b, chance }, k) => [
    k ? "; " : "", ...inSentence(data.b, b, () => choose(data, a, b)), ` takes ${probability(chance)}`,
    data.disputed.get(a) === b ? " as its partner in the second answer, where other pairs change too"
      : kept.has(b) ? ` and would keep ${several(kept.get(b), "edge")}` : "",
    ...(chance > own.chance && data.owners[b] >= 0 ? [", but went to ", data.a.short(data.owners[b])] : []),
  ];
  const elsewhere = SETTINGS.doubted ? "is mostly held back, since the matching as a whole is not significant"
    : `is spread over ${named.length ? "further" : "other"} ${VERTICES}, or is the chance that there is no partner`;
  return [
    `Its probability is ${probability(own.chance)}`,
    ...(named.length ? [". Others fit too: ", ...named.flatMap(competitor)] : []), ". ",
    unnamed < least ? "" : `The remaining ${probability(unnamed)} ${elsewhere}. `,
    ...(claimant?.chance ? ["In A, ", ...inSentence(data.a, claimant.a, () => choose(data, claimant.a, own.b)),
      ` competes for the same partner, with ${probability(claimant.chance)}.`] : []),
  ];
}

// The rows of the table, and the sentences below it. Terms are known only for the pairs of the matching.
async function reasonsFor(data, a, b) {
  if (a < 0 || b < 0 || b !== data.partners[a]) return null;
  const terms = await Promise.all(SETTINGS.terms.map((_, k) => numbers(`term-${k}`)));
  const rows = SETTINGS.terms.map((source, k) => row(
    html("bdi", {}, source || "Edges"),
    [...termInWords(terms[k][a] / SETTINGS.termSteps), source && meetingInWords(valuesThatMet(data, a, b, source))],
  ));
  return { rows, sentences: await competition(data, a) };
}

function showWhy(reasons) {
  byId("why").hidden = !reasons;
  byId("why").querySelector("tbody").replaceChildren(...reasons?.rows ?? []);
  byId("competition").replaceChildren(...reasons?.sentences ?? []);
}
