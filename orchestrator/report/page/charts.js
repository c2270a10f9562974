// Exceedance curves, the spread of a scenario's loss, and an episode's course.

const curveKinds = {
  loss: { title: "Loss in one event", colour: "#b5402a" },
  gain: { title: "Gain in one event", colour: "#1f7a70" },
  oep: { title: "Largest loss of a year (OEP)", colour: "#d9952b" },
  aep: { title: "Sum of a year's losses (AEP)", colour: "#34568b", dash: [6, 4] },
  "oep-tvar": { title: "OEP tail mean", colour: "#8a6d3b" },
  "aep-tvar": { title: "AEP tail mean", colour: "#6b4c9a" },
};

let charts = [];
Chart.defaults.animation = false;
Chart.defaults.locale = "en-US";
Chart.defaults.color = "#5a6675";
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;

function lineOf(kind, xs, ys) {
  const { title, colour, dash } = curveKinds[kind];
  return {
    label: title,
    data: xs.map((x, i) => ({ x, y: ys[i] })).sort((a, b) => a.x - b.x),
    borderColor: colour,
    backgroundColor: colour,
    borderDash: dash ?? [],
    borderWidth: 2,
    pointRadius: 2.5,
  };
}

function axisOf(text, more) {
  return { title: { display: true, text }, grid: { color: "#eceff3" }, ...more };
}

function returnPeriodPlot(variable, level) {
  const usual = data.kinds.filter(
    (kind) => ["loss", "aep"].includes(kind) || (kind === "gain" && variable !== direct));
  const datasets = (usual.length > 0 ? usual : data.kinds).map(
    (kind) => lineOf(kind, data.returnPeriods, level.curves[data.kinds.indexOf(kind)]));
  const x = axisOf("Return period, years", {
    type: "logarithmic",
    min: Math.min(...data.returnPeriods),
    max: Math.max(...data.returnPeriods),
    afterBuildTicks: (axis) => {
      axis.ticks = [...data.returnPeriods].sort((a, b) => a - b).map((value) => ({ value }));
    },
    ticks: { callback: (value) => readable(value), maxRotation: 0 },
  });
  return { type: "line", data: { datasets }, x };
}

function scenarioPlot(variable, level) {
  const line = lineOf("loss", data.chances.map((chance) => 100 * chance), level.quantiles);
  const x = axisOf("Chance that the loss is greater", {
    type: "linear", reverse: true, min: 0, max: 100, ticks: { callback: (value) => `${value}%` },
  });
  return { type: "line", data: { datasets: [{ ...line, label: "Loss" }] }, x };
}

function periodPlot(variable) {
  const datasets = (variable === direct ? ["loss"] : ["loss", "gain"]).map((kind) => ({
    label: capitalised(kind),
    data: variable.events.map((event) => event[kind] ?? null),
    backgroundColor: curveKinds[kind].colour,
  }));
  const labels = variable.events.map((event) => event.id);
  return { type: "bar", data: { labels, datasets }, x: axisOf(capitalised(data.period)) };
}

function drawPlot(canvas, variable, plot, suggestedMax) {
  charts.push(new Chart(canvas, {
    type: plot.type,
    data: plot.data,
    options: {
      maintainAspectRatio: false,
      devicePixelRatio: 2,  // sharp on paper too
      interaction: { mode: "index", intersect: false },
      plugins: {
        legend: {
          display: plot.data.datasets.length > 1, position: "bottom", labels: { boxWidth: 14, boxHeight: 2 },
        },
      },
      scales: { x: plot.x, y: axisOf(variable.unit || "Loss", { beginAtZero: true, suggestedMax }) },
    },
  }));
}

function returnPeriodTable(shown) {
  const { variable, level } = shown[shown.length - 1];
  const kinds = data.kinds.filter((kind) => kind !== "gain" || variable !== direct);
  const beside = shown.length > 1 && data.kinds.includes("loss") && shown[0].level;
  const valueOf = (at, kind, i) => at.curves[data.kinds.indexOf(kind)][i];
  const rows = data.returnPeriods.map((period, i) => rowOf(readable(period), [
    beside && figureCell(valueOf(beside, "loss", i)),
    ...kinds.flatMap((kind) => {
      const cell = figureCell(valueOf(level, kind, i));
      cell.dataset.kind = kind;
      return [cell, kind === "loss" && percent(shareOf(valueOf(level, kind, i), level))];
    }),
  ]));
  const headings = kinds.flatMap((kind) => [curveKinds[kind].title, kind === "loss" && "Share of base"]);
  return tableOf("table", ["Return period, years", beside && "Direct loss in one event", ...headings], rows);
}

function scenarioTable(shown) {
  const rows = [0.95, 0.5, 0.1, 0.05, 0.01].map((chance) => rowOf(percent(chance),
    shown.flatMap(({ level }) => {
      const loss = level.quantiles[data.chances.indexOf(chance)];
      return [figureCell(loss), percent(shareOf(loss, level))];
    })));
  const headings = shown.flatMap(({ variable }) => [variable.title, "Share of base"]);
  return tableOf("table", ["Chance of a greater loss", ...headings], rows);
}

const curveSections = {
  catalogue: {
    title: "How large, how often",
    note: "A 100-year loss is exceeded once in 100 years on average. A tail mean is the average " +
      "over that worst share of years.",
    has: (level) => level.curves?.length > 0,
    plot: returnPeriodPlot,
    table: returnPeriodTable,
  },
  scenario: {
    title: "How large the loss could be",
    note: "The event is taken to happen. The damage that it does is uncertain, and so is the loss.",
    has: (level) => level.quantiles,
    plot: scenarioPlot,
    table: scenarioTable,
  },
  periods: { title: `Loss by ${data.period}`, note: "", has: () => true, plot: periodPlot },
};

// The direct loss beside the chosen variable, in the same place as far as it has that place.
function showCurves({ variable, sector, region }) {
  charts.forEach((chart) => chart.destroy());
  charts = [];
  const section = curveSections[data.framing];
  const shown = [...new Set([direct, variable])].map((one) => ({
    variable: one,
    level: data.framing === "periods" ? one.levels[0] : levelOf(one,
      one.sectors.includes(sector) ? sector : "", one.regions.includes(region) ? region : ""),
    canvas: make("canvas"),
  }));
  if (!shown.every(({ level }) => section.has(level))) {
    fill("curves", make("p.note", "This report has no curves for the selection; see curves.csv."));
    return;
  }
  const figures = shown.map((one) => {
    const caption = `${one.variable.title}, ${placeName(one.level)}`;
    one.canvas.setAttribute("role", "img");
    one.canvas.setAttribute("aria-label", `${section.title}: ${caption}`);
    return make("figure", make("figcaption", caption), make("div.plot", one.canvas));
  });
  fill("curves", make("h2", section.title), make("p.note", section.note), make("div.pair", figures),
    section.table?.(shown));
  const plots = shown.map((one) => section.plot(one.variable, one.level));
  // In one unit the two share a scale, so that they can be compared by eye.
  const values = plots.flatMap((plot) => plot.data.datasets.flatMap((set) => set.data));
  const comparable = variable.unit !== "" && variable.unit === direct.unit;
  const top = comparable ? largestOf(values.map((value) => value?.y ?? value)) : undefined;
  shown.forEach((one, i) => drawPlot(one.canvas, one.variable, plots[i], top));
}
