// The boxes for ✓ and ✗, and the list of the reader's marks.

const VERDICTS = ["right", "wrong"];

const pairInWords = (data, { a, b }) => [data.a.short(a), " with ", data.b.short(b)];
const givenInWords = (data, given) => [given.verdict === "right" ? "the seed " : "the forbidden pair ", ...pairInWords(data, given)];

const closeUndo = () => byId("undo").replaceChildren();

// Marks and seeds are the reader's work, so none is replaced without a word and a way back.
function offerUndo(undo, ...message) {
  byId("undo").replaceChildren(html("span", {}, ...message), button("Undo", () => { undo(); closeUndo(); }), button("Close", closeUndo));
}

function setMark(data, a, b, verdict) {
  const own = { a, b, verdict, known: SETTINGS.known }, isOwn = (mark) => mark.a === a && mark.b === b;
  closeUndo();
  if (!verdict) return void marks.change(isOwn);
  const removed = marks.add([own]), replaced = [
    ...removed.filter((mark) => !isOwn(mark)).map((mark) => ["your ✓ on ", ...pairInWords(data, mark)]),
    ...conflictsOf(data, own).map((given) => givenInWords(data, given)),
  ];
  if (!replaced.length) return;
  offerUndo(() => marks.change(isOwn, removed), "This replaces ", ...replaced.flatMap((words, k) => [k ? ", and " : "", ...words]), ".");
}

// `onWrong` is called with the box, after a ✗.
function markBoxes(data, a, b, onWrong = () => {}) {
  return html("span", { class: "boxes" }, ...VERDICTS.map((verdict) => {
    const title = `Mark as ${verdict}`, spoken = `Mark ${data.a.labels[a]} with ${data.b.labels[b]} as ${verdict}`;
    const box = html("input", {
      type: "checkbox", class: `mark ${verdict}`, title, "aria-label": spoken, "data-pair": pairKey(a, b), value: verdict, autocomplete: "off",
    });
    box.checked = marks.verdictOn(a, b) === verdict;
    box.addEventListener("change", () => {
      const given = box.checked ? verdict : null;
      setMark(data, a, b, given);
      if (given === "wrong") onWrong(box);
    });
    return box;
  }));
}

// A line that names the partner which the reader gave `a`, if that is another than the run's. It is kept up to date.
function namedPartner(data, a, line = html("small", { class: "kept", "data-named": a })) {
  const named = marks.on(a).find(({ b, verdict }) => verdict === "right" && b !== data.partners[a]);
  line.replaceChildren(...(named ? ["You named ", ...inSentence(data.b, named.b)] : []));
  return line;
}

function conflictNotes(data, mark) {
  const held = isHeldBack(data, mark);
  const notes = conflictsOf(data, mark).map((given) =>
    warning(held ? "Left out: it contradicts " : "Replaces ", ...givenInWords(data, given), "."));
  return held ? [...notes, button("Use my mark", () => setMark(data, mark.a, mark.b, mark.verdict))] : notes;
}

// Conflicts come first, and then the newest marks.
function listMarks(data) {
  const all = marks.all().reverse(), conflicting = all.filter((mark) => conflictsOf(data, mark).length);
  const listed = [...new Set([...conflicting, ...all])], held = conflicting.filter((mark) => isHeldBack(data, mark)).length;
  byId("marked").hidden = !listed.length;
  byId("conflicts").hidden = !conflicting.length;
  byId("conflicts").textContent = `${several(conflicting.length, "mark conflicts", "marks conflict")} with this run's seeds or forbidden pairs.` +
    (held ? ` The files leave out ${counted(held)} that you made on another run's page, until you confirm ${held > 1 ? "them" : "it"}.` : "");
  showRows(byId("marked"), listed.length, (k) => {
    const { a, b } = listed[k];
    return row(vertexOfA(data, a), comparedWith(data, a, b), [
      markBoxes(data, a, b), ...conflictNotes(data, listed[k]),
      wantsPartner(data, a) ? askingLink(data, a, "Name the true partner") : "",
    ]);
  }, Number(byId("marked").dataset.first ?? 0));
}

function showMarks(data) {
  for (const box of document.querySelectorAll(".mark")) box.checked = marks.byPair.get(box.dataset.pair)?.verdict === box.value;
  for (const line of document.querySelectorAll("[data-named]")) namedPartner(data, Number(line.dataset.named), line);
  for (const verdict of VERDICTS) {
    byId(`marked-${verdict}`).textContent = counted(marks.all().filter((mark) => mark.verdict === verdict).length);
    byId(`download-${verdict}`).disabled = !hasPairsToGive(data, verdict);
  }
  byId("unkept").hidden = marks.stored;
  const { dataset, value } = document.activeElement;
  keepingFocus(() => listMarks(data), () =>
    byId("marked").querySelector(`[data-pair="${dataset.pair}"][value="${value}"]`) ?? byId("marks").querySelector("h2"));
}

function startMarks(data) {
  byId("download-right").addEventListener("click", () => download(data, "right", "seeds.csv"));
  byId("download-wrong").addEventListener("click", () => download(data, "wrong", "forbidden.csv"));
  byId("clear-marks").addEventListener("click", () => {
    const removed = marks.change(() => true);
    offerUndo(() => marks.add(removed), `Cleared ${several(removed.length, "mark")}.`);
    byId("undo").querySelector("button").focus();
  });
  marks.watch(() => {
    showMarks(data);
    closeAnsweredQuestion(data);
    askInPanel(data);
  });
}
