// Ask for a vertex's true partner, offering its candidates and a search of B. A ✗ alone tells the next run little.

const MOST_FOUND = 8; // vertices that a search lists

// Whether a vertex lacks a partner that the run or the reader stands by.
function wantsPartner(data, a) {
  const own = marks.on(a), b = data.partners[a];
  if (own.some(({ verdict }) => verdict === "right")) return false;
  return b < 0 || own.some((mark) => mark.b === b || !data.seeds.has(a));
}

function offerItem(data, a, { b, chance, reason }, shown, typed) {
  const owner = data.owners[b];
  const facts = [chance === undefined ? reason : `probability ${probability(chance)}`, data.disputed.get(a) === b && "in the second answer", owner < 0 && "has no partner"]
    .filter(Boolean);
  const taken = owner >= 0 && owner !== a ? [facts.length ? "; " : "", "now the partner of ", data.a.short(owner)] : [];
  return html("li", { "aria-current": b === shown },
    html("div", {}, ...comparedWith(data, a, b), foundIn(data.b, b, typed), hint(facts.join("; "), ...taken), givenNote(data, a, b)),
    markBoxes(data, a, b));
}

// The candidates of `a`, with further suggestions if its partner is wanted. `shown` is the one being compared.
async function offersFor(data, a, shown = -1) {
  await unpackBothRecords(data);
  const candidates = await candidatesOf(data, a), asking = wantsPartner(data, a);
  const ruledOut = marks.on(a).filter((mark) => mark.verdict === "wrong").map(({ b }) => b);
  const offers = asking
    ? [...candidates.filter(({ b }) => !ruledOut.includes(b)), ...await suggestionsFor(data, a, [...ruledOut, ...candidates.map(({ b }) => b)])]
    : candidates.some(({ b }) => b !== shown) ? candidates : [];
  const prompt = `Search B for ${asking ? "the true partner" : `another ${VERTEX}`}`;
  const field = html("input", { type: "search", dir: "auto", placeholder: prompt, "aria-label": prompt, autocomplete: "off" });
  const list = html("ol", {}), status = html("p", { class: "hint", role: "status" });
  const update = () => {
    const typed = folded(field.value.trim()), found = [];
    if (typed) for (let b = 0; b < data.owners.length; b++) if (ofOneKind(data, a, b) && data.b.has(b, typed)) found.push(b);
    const listed = !typed ? offers : ordered(found, (b) => (data.b.labels[b] === field.value.trim() ? 0 : 1 + searchRank(data.b, b, typed)))
      .slice(0, MOST_FOUND).map((b) => candidates.find((one) => one.b === b) ?? { b });
    list.replaceChildren(...listed.map((offer) => offerItem(data, a, offer, shown, typed)));
    status.textContent = typed && !found.length ? `No ${VERTEX} of B has these words.`
      : found.length > MOST_FOUND ? `These are ${MOST_FOUND} of ${counted(found.length)}. Type more to narrow them down.` : "";
  };
  field.addEventListener("input", update);
  field.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());
  update();
  const heading = asking
    ? [html("h3", {}, "Which is the true partner of ", ...inSentence(data.a, a), "?"), hint(`Mark it ✓.${ruledOut.length ? " If it has none, or you do not know it, your ✗ still counts." : ""}`)]
    : [html("h3", {}, offers.length ? "Candidates" : "Compare with another")];
  return html("div", { class: `offers${asking ? " asking" : ""}` }, ...heading, field, list, status);
}

// Ask in a row of its own, below the one that holds `origin`. One such question is open at a time.
async function askInTable(data, a, origin) {
  const offers = await offersFor(data, a), above = origin.closest("tr");
  if (!above.isConnected || !wantsPartner(data, a)) return;
  byId("question")?.remove();
  const question = html("tr", { id: "question", "data-vertex": a }, html("td", { colspan: above.cells.length }, offers));
  offers.append(button("Skip", closeQuestion));
  above.after(question);
  question.scrollIntoView({ block: "nearest" });
}

const askingLink = (data, a, text) => hint(button(text, ({ currentTarget }) => {
  if (wantsPartner(data, a)) askInTable(data, a, currentTarget);
  else choose(data, a, marks.on(a).find(({ verdict }) => verdict === "right")?.b);
}));

// The focus goes back to the row that was asked about.
function closeQuestion() {
  const question = byId("question");
  if (question.contains(document.activeElement)) question.previousElementSibling.querySelector(".mark.wrong, td:last-child button").focus();
  question.remove();
}

function closeAnsweredQuestion(data) {
  if (byId("question") && !wantsPartner(data, Number(byId("question").dataset.vertex))) closeQuestion();
}
