// Small parts of the pages about alignments. A label only ever becomes a text node.

const byId = (id) => document.getElementById(id);
const counted = (count) => count.toLocaleString("en");
const probability = (steps) => (steps / SETTINGS.steps).toFixed(3);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// <bdi> keeps a right-to-left label from reordering what stands beside it.
const label = (text, shown = text) => html("bdi", { class: "label", title: text }, shown);
const row = (...cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, ...[cell].flat())));

const hint = (...content) => html("small", {}, ...content);
const warning = (...content) => html("small", { class: "lost" }, ...content);
const several = (count, one, many = `${one}s`) => `${counted(count)} ${count === 1 ? one : many}`;

function button(content, action) {
  const node = html("button", { type: "button", class: "link" }, content);
  node.addEventListener("click", action);
  return node;
}

// Fill the table in `holder` a page at a time: a browser cannot lay out a million rows.
function showRows(holder, count, makeRow, from = 0) {
  const PAGE = 20, first = from < count ? from : 0, last = Math.min(first + PAGE, count), pager = holder.querySelector(".pager");
  holder.dataset.first = first;
  const rows = Array.from({ length: last - first }, (_, k) => makeRow(first + k));
  holder.querySelector("tbody").replaceChildren(...rows);
  const turn = (text, to) => button(text, () => {
    showRows(holder, count, makeRow, to);
    pager.querySelector(to > first ? "button:last-of-type" : "button").focus(); // the pressed one was replaced
  });
  pager.replaceChildren(
    count > PAGE ? `${counted(first + 1)}–${counted(last)} of ${counted(count)}` : count ? "" : "None.",
    first ? turn("Previous", first - PAGE) : "",
    last < count ? turn("Next", last) : "",
  );
}

// Ranks are small whole numbers, so buckets order a million rows in one pass.
function ordered(rows, rank) {
  const buckets = [];
  for (const one of rows) (buckets[rank(one)] ??= []).push(one);
  return buckets.flat();
}

// Do some work that replaces a part of the page. If that drops the keyboard's focus, give it to `fallback()`.
async function keepingFocus(work, fallback) {
  const focused = document.activeElement;
  await work();
  if (!focused.isConnected) fallback().focus({ preventScroll: true });
}

// After Back, a browser may refill the filters when the table is already there, and it sends no event.
function followRestoredFilters(work) {
  const filters = byId("filters"), state = () => JSON.stringify([...filters.children].map((field) => field.value));
  let applied = state();
  filters.addEventListener("input", () => (applied = state()));
  const follow = () => state() !== applied && filters.dispatchEvent(new Event("input"));
  addEventListener("pageshow", () => work.then(() => setTimeout(follow), () => {}));
}

function whenLoaded(work) {
  followRestoredFilters(work);
  work.then(() => (byId("loading").hidden = true), (error) => {
    byId("loading").textContent = `The tables cannot be shown (${error}). Use a newer browser, or write the page again.`;
  });
}
