// Draws one chart of chart.py into its figure, with plotly.

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// plotly reads tags in its text, and a user's names must stay text.
const literal = text => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");

// Where values lie along x. With `even_x`, those values are a unit apart.
function places(chart, values) {
  const even = chart.even_x;
  if (!even) return values;
  return values.map(value => {
    const k = Math.max(Math.min(even.findLastIndex(it => it <= value), even.length - 2), 0);
    return k + (value - even[k]) / (even[k + 1] - even[k]);
  });
}

function cellRange(centres) {
  const last = centres.length - 1;
  return [1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[last] - 0.5 * centres[last - 1]];
}

function lineTrace(chart, series, color) {
  const gap = ends => ends.map((end, k) => (end === null ? null : Math.abs(end - series.y[k])));
  const fill = series.hollow ? series.hollow.map(hollow => (hollow ? "#fff" : color)) : color;
  return {
    name: literal(series.label), x: places(chart, series.x), y: series.y, customdata: series.x,
    mode: series.guide ? "lines" : "lines+markers",
    line: { color, width: series.guide || chart.heat ? 2 : 1.4, dash: series.guide ? "dash" : "solid" },
    marker: { size: chart.heat || series.hollow ? 7 : 5, color: fill, line: { color, width: 1.5 } },
    ...(series.guide ? { hoverinfo: "skip" } : { hovertemplate: "%{customdata}, %{y:.4g}" }),
    ...(series.low && {
      error_y: { array: gap(series.high), arrayminus: gap(series.low), color, thickness: 1, width: 2 },
    }),
  };
}

function heatTrace(chart, heat) {
  const [across, upward] = [chart.x_label, chart.y_label].map(literal);
  return {
    type: "heatmap", x: places(chart, heat.x), y: heat.y, z: heat.z, zmin: 0, zmax: 1, colorscale: "Viridis",
    hoverongaps: false, customdata: heat.y.map(() => heat.x),
    text: heat.stderr.map(row => row.map(error => (error === null ? "" : ` ± ${error.toFixed(4)}`))),
    colorbar: { title: { text: heat.label, side: "right" }, thickness: 10, xpad: 4 },
    hovertemplate:
      `${across} = %{customdata}<br>${upward} = %{y}<br>${heat.label} = %{z:.4f}%{text}<extra></extra>`,
  };
}

// Ours and not plotly's, whose legend takes the plot's room on a narrow screen. A click hides a curve.
function legendEntry(plot, series, color, trace) {
  const sample = make("i");
  Object.assign(sample.style, { borderTopColor: color, borderTopStyle: series.guide ? "dashed" : "solid" });
  const entry = make("button", { ariaPressed: "true" }, sample, series.label);
  entry.onclick = () => {
    const visible = entry.ariaPressed === "false";
    entry.ariaPressed = String(visible);
    Plotly.restyle(plot, { visible }, [trace]);
  };
  return entry;
}

function emptyFigure(id) {
  const parts = [make("div", { className: "legend" }), make("div", { className: "plot" }), make("p")];
  return make("figure", { id }, make("figcaption"), ...parts);
}

function drawChart(figure, chart, palette) {
  const [caption, legend, plot, note] = figure.children, heat = chart.heat;
  const colours = chart.series.map(series => palette[series.colour % palette.length]);
  const traces = chart.series.map((series, k) => lineTrace(chart, series, colours[k]));
  const axis = (text, log) => ({
    title: { text: literal(text), standoff: 6 }, type: log ? "log" : "linear", zeroline: false, showgrid: !heat,
    automargin: true,
  });
  const layout = {
    xaxis: axis(chart.x_label, chart.log_x), yaxis: axis(chart.y_label, chart.log_y),
    margin: { l: 48, r: 8, t: 10, b: 42 }, showlegend: false, uirevision: chart.caption,
  };
  const xs = [...new Set(chart.series.flatMap(series => (series.guide ? [] : series.x)))];
  const ticks = chart.even_x ?? (chart.log_x || xs.length < 4 ? xs : null);
  if (ticks && (chart.even_x || !heat)) {
    Object.assign(layout.xaxis, { tickvals: places(chart, ticks), ticktext: ticks.map(String) });
  }
  if (heat) {
    traces.unshift(heatTrace(chart, heat));
    layout.xaxis.range = cellRange(places(chart, heat.x));
    layout.yaxis.range = cellRange(heat.y);
  }
  caption.textContent = chart.caption;
  note.textContent = chart.note;
  const entry = (series, k) => (series.label ? [legendEntry(plot, series, colours[k], heat ? k + 1 : k)] : []);
  legend.replaceChildren(...chart.series.flatMap(entry));
  Plotly.react(plot, traces, layout, { responsive: true, displaylogo: false });
}
