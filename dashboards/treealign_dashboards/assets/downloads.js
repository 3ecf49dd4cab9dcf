// The files for --seeds and --forbidden.

// As the command writes a label: it stays text in a spreadsheet, and reads back as it was.
function csvCell(text) {
  const formula = /^'*[=+\-@\t\r]/.test(text) && !/^[+-]\d+(\.\d+)?$/.test(text);
  return `"${formula ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

// A header that names a vertex of A and one of B could be a pair, so it grows until it does not.
function csvHeader(data) {
  let stem = "";
  while (data.a.labels.includes(`${stem}a`) && data.b.labels.includes(`${stem}b`)) stem += "label_";
  return [`${stem}a`, `${stem}b`, ...(data.a.kinds.length ? ["side"] : [])];
}

function pairsAsCsv(data, pairs) {
  const rows = pairs.map(({ a, b }) => [csvCell(data.a.labels[a]), csvCell(data.b.labels[b]), ...data.a.kinds.subarray(a, a + 1)]);
  return [csvHeader(data), ...rows].map((cells) => `${cells.join(",")}\n`).join("");
}

function download(data, verdict, name) {
  marks.read();
  const href = URL.createObjectURL(new Blob([pairsAsCsv(data, pairsToGive(data, verdict))], { type: "text/csv" }));
  html("a", { href, download: name }).click();
}
