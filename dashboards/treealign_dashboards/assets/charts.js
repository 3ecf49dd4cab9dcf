// Draws the charts of chart.py, with a selector for each key of their choices.

const chosen = {};
let shown = null;

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function showCharts(content, defaults) {
  shown = content;
  for (const [key, fallback] of Object.entries(defaults)) {
    const values = [...new Set(content.charts.map(chart => chart.choice[key]).filter(Boolean))];
    values.sort((a, b) => (a === "best" ? -1 : b === "best" ? 1 : a - b));
    if (!values.includes(chosen[key])) chosen[key] = fallback;
    let select = document.getElementById(`select-${key}`);
    if (!select) {
      select = make("select", { id: `select-${key}`, onchange: () => { chosen[key] = select.value; drawAll(); } });
      const label = make("label", { textContent: `${key} ` });
      label.append(select);
      document.getElementById("selectors").append(label);
    }
    if ([...select.options].map(option => option.value).join() !== values.join()) {
      select.replaceChildren(...values.map(value => new Option(value, value)));
    }
    select.value = chosen[key];
  }
  drawAll();
}

function distance(chart) {
  let total = 0;
  for (const [key, value] of Object.entries(chart.choice)) {
    if (value !== chosen[key]) total += Math.abs(value - chosen[key]) || 1e9;
  }
  return total;
}

function drawAll() {
  const best = new Map();
  for (const chart of shown.charts) {
    if (!best.has(chart.name) || distance(chart) < distance(best.get(chart.name))) best.set(chart.name, chart);
  }
  best.forEach(draw);
}

function cellRange(centres) {
  const last = centres.length - 1;
  if (!last) return [centres[0] - 0.05, centres[0] + 0.05];
  return [1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[last] - 0.5 * centres[last - 1]];
}

function line(series, position) {
  const color = shown.palette[(series.colour ?? position) % shown.palette.length];
  const gap = ends => ends.map((end, k) => (end === null ? null : Math.abs(end - series.y[k])));
  return {
    name: series.label, x: series.x, y: series.y,
    mode: series.guide ? "lines" : "lines+markers",
    line: { color, width: series.guide ? 2 : 1.4, dash: series.guide ? "dash" : "solid" },
    marker: { size: 5 },
    hoverinfo: series.guide ? "skip" : "x+y+name",
    ...(series.low && { error_y: { array: gap(series.high), arrayminus: gap(series.low), thickness: 1, width: 2 } }),
  };
}

function draw(chart) {
  let figure = document.getElementById(chart.name);
  if (!figure) {
    figure = make("figure", { id: chart.name });
    figure.append(make("figcaption"), make("div", { className: "plot" }), make("p"));
    document.getElementById("charts").append(figure);
  }
  figure.firstChild.textContent = chart.caption;
  figure.lastChild.textContent = chart.note;
  const traces = chart.series.map(line), heat = chart.heat;
  const axis = (text, log) => ({ title: { text }, type: log ? "log" : "linear", zeroline: false, showgrid: !heat });
  const layout = {
    xaxis: axis(chart.x_label, chart.log_x), yaxis: axis(chart.y_label, chart.log_y),
    margin: { l: 60, r: 10, t: 28, b: 45 }, showlegend: true, uirevision: chart.caption,
  };
  if (heat) {
    traces.unshift({
      type: "heatmap", x: heat.x, y: heat.y, z: heat.z, zmin: 0, zmax: 1, colorscale: "Viridis", hoverongaps: false,
      text: heat.stderr.map(row => row.map(error => (error === null ? "" : ` ± ${error.toFixed(4)}`))),
      colorbar: { title: { text: heat.label, side: "right" }, thickness: 14 },
      hovertemplate: `${chart.x_label} = %{x}<br>${chart.y_label} = %{y}<br>${heat.label} = %{z:.4f}%{text}<extra></extra>`,
    });
    layout.xaxis.range = cellRange(heat.x);
    layout.yaxis.range = cellRange(heat.y);
    layout.legend = { orientation: "h", y: 1, yanchor: "bottom" };
  }
  Plotly.react(figure.children[1], traces, layout, { responsive: true, displaylogo: false });
}
