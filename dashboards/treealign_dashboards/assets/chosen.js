// The panel about the chosen pair, and the links that lead to it.

const vertexOfA = (data, a) => [button(data.a.short(a), () => choose(data, a)), data.a.name(a)];
const vertexOfB = (data, b) => (b < 0 ? [html("i", {}, "no partner")] : [data.b.short(b), data.b.name(b)]);
const comparedWith = (data, a, b) => (b < 0 ? vertexOfB(data, b) : [button(data.b.short(b), () => choose(data, a, b)), data.b.name(b)]);

// A vertex within running text. With an `action`, its label is a link.
function inSentence(side, v, action) {
  const name = side.name(v) ? [" (", html("bdi", {}, side.names[v]), ")"] : [];
  return [action ? button(side.short(v), action) : side.short(v), ...name];
}

function standing(data, a, b, chance) {
  if (a < 0 || b < 0) return `This ${VERTEX} has no partner. `;
  if (data.forbidden.has(pairKey(a, b))) return "This pair was forbidden, so it could not be chosen. ";
  const relation = b === data.partners[a] ? "" : chance === undefined ? "Not its partner. " : "Not its partner, but a candidate. ";
  return relation + (chance === undefined ? "" : `Probability ${probability(chance)}. `);
}

// A vertex's forbidden pairs are in no other table.
function forbiddenPartners(data, a) {
  const MOST_LISTED = 10, all = data.forbiddenWith.get(a) ?? [];
  const listed = all.slice(0, MOST_LISTED).flatMap((b, k) => [k ? ", " : "", button(data.b.short(b), () => choose(data, a, b))]);
  return all.length ? warning("Forbidden with ", ...listed, all.length > MOST_LISTED ? ` and ${counted(all.length - MOST_LISTED)} more` : "") : "";
}

let chosen = { a: -1, b: -1 }; // last. Unpacking takes time, and a slow answer must not replace a later one

// One of the two may be -1.
async function showPair(data, a, b = data.partners[a]) {
  const choice = (chosen = { a, b });
  await unpackBothRecords(data);
  const [graphA, graphB, candidates, reasons, offers] = await Promise.all([
    graphOf("a"), graphOf("b"), candidatesOf(data, a), reasonsFor(data, a, b), a < 0 ? "" : offersFor(data, a, b),
  ]);
  if (choice !== chosen) return;
  for (const [side, vertex] of Object.entries({ a, b })) {
    const heading = vertex < 0 ? [html("i", {}, "no partner")] : [html("bdi", {}, data[side].labels[vertex]), data[side].kindTag(vertex), data[side].name(vertex)];
    byId(`chosen-${side}`).replaceChildren(...heading);
    byId(`chosen-${side}`).scrollTop = 0;
  }
  byId("comparison").replaceChildren(
    standing(data, a, b, candidates.find((one) => one.b === b)?.chance),
    SETTINGS.withEdges ? showNeighbourhoods(data, { a: graphA, b: graphB }, a, b) : "",
    b === data.partners[a] ? givenNote(data, a, b) : "",
    forbiddenPartners(data, a),
  );
  const ask = () => askInPanel(data).then(() => byId("candidates").scrollIntoView({ block: "nearest" }));
  byId("marking").replaceChildren(...(a < 0 || b < 0 ? [] : ["This pair is right or wrong:", markBoxes(data, a, b, ask)]));
  showRecords(data, a, b);
  showWhy(reasons);
  byId("candidates").replaceChildren(offers);
  byId("chosen").hidden = false;
  byId("unchosen").hidden = true;
}

// Once a mark leaves the chosen vertex without a partner, its candidates become a question.
async function askInPanel(data) {
  const choice = chosen, holder = byId("candidates");
  if (choice.a < 0 || !wantsPartner(data, choice.a) || holder.querySelector(".asking")) return;
  const offers = await offersFor(data, choice.a, choice.b);
  if (choice === chosen) await keepingFocus(() => holder.replaceChildren(offers), () => offers.querySelector("input"));
}

// Show a pair, and bring the panel into view. If that moves the page, as on a phone, a link leads back.
async function choose(data, a, b) {
  const panel = byId("vertex"), heading = panel.querySelector("h2"), origin = document.activeElement, before = scrollY;
  const fromOutside = !panel.contains(origin);
  await keepingFocus(() => showPair(data, a, b), () => heading);
  panel.scrollTop = 0;
  const below = panel.offsetLeft === byId("vertices").offsetLeft;
  if (!below && heading.getBoundingClientRect().top >= 0 && byId("comparison").getBoundingClientRect().bottom <= innerHeight) return;
  if (fromOutside && below) {
    byId("back").hidden = false;
    byId("back").onclick = () => {
      byId("back").hidden = true;
      scrollTo(0, before);
      origin.focus({ preventScroll: true });
    };
  }
  if (below) heading.focus({ preventScroll: true });
  panel.scrollIntoView({ block: below ? "start" : "nearest" });
}
