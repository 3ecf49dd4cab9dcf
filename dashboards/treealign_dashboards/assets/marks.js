// The reader's verdicts on pairs. The browser keeps them, and every tab about the same two graphs shares them.

const pairKey = (a, b) => `${a} ${b}`;

// A mark is {a, b, verdict, known}. The verdict is "right" or "wrong". `known` stands for the seeds and forbidden
// pairs of the page on which the mark was made.
const marks = {
  byPair: new Map(), // the oldest first
  stored: true, // false once the browser has refused to keep them
  place: `treealign-marks-${SETTINGS.identity}`,
  onChange: () => {},

  all() { return [...this.byPair.values()]; },
  on(a) { return this.all().filter((mark) => mark.a === a); },
  verdictOn(a, b) { return this.byPair.get(pairKey(a, b))?.verdict; },

  withStorage(action) {
    try { if (this.stored) action(localStorage); } catch { this.stored = false; }
  },

  read() {
    this.withStorage((storage) => {
      this.byPair = new Map(JSON.parse(storage.getItem(this.place) ?? "[]").map(([key, verdict, known]) => {
        const [a, b] = key.split(" ").map(Number);
        return [key, { a, b, verdict, known }];
      }));
    });
  },

  // Remove the marks that `drops` chooses, add others, and return the removed ones. Another tab may have
  // written in the meantime, so the change is made to what is stored now.
  change(drops, added = []) {
    this.read();
    const removed = this.all().filter(drops);
    for (const { a, b } of removed) this.byPair.delete(pairKey(a, b));
    for (const mark of added) this.byPair.set(pairKey(mark.a, mark.b), mark);
    const rows = [...this.byPair].map(([key, { verdict, known }]) => [key, verdict, known]);
    this.withStorage((storage) => storage.setItem(this.place, JSON.stringify(rows)));
    this.onChange();
    return removed;
  },

  // Add marks, and return those that had to go: a pair has one verdict, and a vertex has one partner.
  add(added) {
    const right = added.filter(({ verdict }) => verdict === "right"), pairs = new Set(added.map(({ a, b }) => pairKey(a, b)));
    const takenA = new Set(right.map(({ a }) => a)), takenB = new Set(right.map(({ b }) => b));
    return this.change(({ a, b, verdict }) => pairs.has(pairKey(a, b)) || (verdict === "right" && (takenA.has(a) || takenB.has(b))), added);
  },

  watch(onChange) {
    this.onChange = onChange;
    const refresh = () => { this.read(); onChange(); };
    addEventListener("storage", ({ key }) => (key === this.place || key === null) && refresh());
    addEventListener("pageshow", ({ persisted }) => persisted && refresh()); // a page that Back revives missed the events
    refresh();
  },
};
