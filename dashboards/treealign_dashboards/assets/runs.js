// Shows the single runs of one point, which runs.py has packed, and the command that replays each.

const STATUSES = [null, "done", "missing", "failed"];
const MOST_ROWS = 1000; // a browser is slow to lay out more, and the CSV has them all
const floats = once(async name => new Float32Array((await numbers(name)).buffer));
const shellWord = word => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
const average = values => values.reduce((sum, value) => sum + value, 0) / values.length;

function offerRuns(groups) {
  for (const button of document.querySelectorAll(".show-runs")) {
    button.onclick = () => showRuns(groups[button.value], {});
  }
  document.addEventListener("point", ({ detail: { group, at } }) => groups[group] && showRuns(groups[group], at));
}

// Returns a function from a position on each axis to the array's value there.
async function readerOf(group, array) {
  const values = await floats(array.packed), sizes = new Map(group.axes.map(([axis, all]) => [axis, all.length]));
  return index => values[array.axes.reduce((flat, axis) => flat * sizes.get(axis) + index[axis], 0)];
}

// `at` has a value for some axes. The depth is otherwise the best, and any other axis is at its first value.
async function showRuns(group, at) {
  const axes = new Map(group.axes), statusAt = await readerOf(group, group.status), readers = new Map();
  for (const { name, ...array } of group.observables) readers.set(name, await readerOf(group, array));
  const index = Object.fromEntries(group.axes.map(([axis, values]) => [axis, Math.max(values.indexOf(at[axis]), 0)]));

  const runsAt = place => axes.get("seed").flatMap((seed, k) => {
    const cell = { ...place, seed: k }, status = STATUSES[statusAt(cell)];
    return status ? [{ seed, cell, status, overlap: readers.get("overlap")(cell) }] : [];
  });
  if (axes.has("d") && !("d" in at)) {
    const means = axes.get("d").map((_, d) => average(countedOverlaps(runsAt({ ...index, d }))) || 0);
    index.d = means.indexOf(Math.max(...means));
  }
  function draw() {
    const runs = runsAt(index);
    document.getElementById("runs-mean").textContent = meanInWords(runs);
    document.getElementById("runs-table").replaceChildren(...(runs.length ? [runsTable(group, readers, runs)] : []));
  }
  const selectors = group.axes.filter(([axis]) => axis !== "seed").map(([axis, values]) => {
    const select = make("select", { name: axis }, ...values.map(value => new Option(value)));
    Object.assign(select, { selectedIndex: index[axis], onchange: () => { index[axis] = select.selectedIndex; draw(); } });
    return make("label", {}, `${axis} `, select);
  });
  document.getElementById("runs-title").textContent = `Runs of ${group.title}`;
  document.getElementById("runs-point").replaceChildren(...selectors);
  draw();
  document.getElementById("runs").showModal();
}

// As in the analysis, a failed run counts as 0 and a missing one is left out.
function countedOverlaps(runs) {
  return runs.flatMap(({ overlap, status }) => (!Number.isNaN(overlap) ? [overlap] : status === "failed" ? [0] : []));
}

function meanInWords(runs) {
  if (!runs.length) return "No sweep asked for this point.";
  const overlaps = countedOverlaps(runs), mean = average(overlaps);
  const error = Math.sqrt(average(overlaps.map(overlap => (overlap - mean) ** 2)) / (overlaps.length - 1));
  const count = status => runs.filter(run => run.status === status).length;
  const [shown, spread, low, high] = [mean, error, mean - error, mean + error].map(number => number.toFixed(4));
  return [
    overlaps.length && `Mean overlap ${shown}${overlaps.length > 1 ? ` ± ${spread} (${low} to ${high}, one standard error)` : ""}.`,
    `${count("done")} of ${runs.length} runs done${count("failed") ? `, ${count("failed")} failed (counted as overlap 0)` : ""}.`,
    runs.length > MOST_ROWS && `The first ${MOST_ROWS} are listed.`,
  ].filter(Boolean).join(" ");
}

function runsTable(group, readers, runs) {
  const row = (tag, cells) => make("tr", {}, ...cells.map(cell => make(tag, {}, cell)));
  const replays = group.command.length > 0;
  const figure = value => (Number.isNaN(value) ? "" : String(Number(value.toPrecision(4))));
  const rows = runs.slice(0, MOST_ROWS).map(({ seed, cell, status }) => {
    const place = group.axes.map(([axis, values]) => `${axis}=${values[cell[axis]]}`);
    const command = [...group.command, "--at", ...place, "--out", "replay"].map(shellWord).join(" ");
    const values = [...readers.values()].map(read => figure(read(cell)));
    return row("td", [String(seed), status, ...values, ...(replays ? [make("code", {}, command)] : [])]);
  });
  const head = row("th", ["seed", "status", ...readers.keys(), ...(replays ? ["To replay it"] : [])]);
  return make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows));
}
