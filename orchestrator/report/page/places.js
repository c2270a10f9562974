// Losses and gains by region and by sector: tables with bars, the map and the heat map.

// What the "Colour by" selector asks for, on a scale that ends at the largest of `levels`.
function colouring({ variable, measure }, levels) {
  const [side, asShare] = measure.split("-");
  const valueOf = (level) => (asShare ? shareOf(level[side], level) : level[side]);
  const text = (value, figures) => (asShare ? percent(value, figures) : readable(value, figures));
  const largest = largestOf(levels.map(valueOf));
  const darkest = side === "loss" ? [150, 36, 18] : [14, 98, 90];
  const shade = (depth) => `rgb(${darkest.map((part) => Math.round(250 + (part - 250) * depth))})`;
  const depthOf = (level) => valueOf(level) / largest || 0;
  const ramp = make("span.ramp");
  ramp.style.background = `linear-gradient(to right, ${shade(0)}, ${shade(1)})`;
  return {
    side,
    title: [data[`${side}Title`], asShare ? "share of base" : variable.unit].filter(Boolean).join(", "),
    legend: make("div.legend", "0", ramp, text(largest, 3)),
    label: (level, figures) => text(valueOf(level), figures),
    fill: (level) => shade(depthOf(level)),
    ink: (level) => (depthOf(level) > 0.65 ? "#fff" : ""),
  };
}

function barTable(variable, dimension, levels, chosen) {
  const sides = variable === direct ? ["loss"] : ["loss", "gain"];
  // Losses and gains share a scale, so that their bars can be compared.
  const scaleOf = (measure) =>
    largestOf(levels.flatMap((level) => sides.map((side) => measure(level[side], level))));
  const scales = { amount: scaleOf((value) => value), share: scaleOf(shareOf) };
  const bar = (side, text, length) => {
    const line = make("span");
    line.style.width = `${100 * length || 0}%`;
    return make(`div.bar.${side}`, make("span", text), make("span.track", line));
  };
  const rows = [...levels].sort((a, b) => b.loss - a.loss).map((level) => {
    const row = rowOf(level[dimension], sides.flatMap((side) => {
      const share = shareOf(level[side], level);
      return [
        figureCell(level[side], bar(side, readable(level[side]), level[side] / scales.amount)),
        make("td", bar(side, percent(share), share / scales.share)),
      ];
    }));
    row.classList.toggle("chosen", level[dimension] === chosen);
    return row;
  });
  const headings = sides.flatMap((side) => [data[`${side}Title`], "Share of base"]);
  return tableOf("table.bars", [capitalised(dimension), ...headings], rows);
}

function svgOf(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function mapOf(levels, choice) {
  const colours = colouring(choice, levels);
  const radius = 45;
  const margin = data.map.features.some((feature) => feature.points.length > 0) ? 2 * radius : 10;
  const [width, height] = data.map.size.map((side) => Math.max(side + 2 * margin, 600));
  const [left, top] = [(data.map.size[0] - width) / 2, (data.map.size[1] - height) / 2];
  const svg = svgOf("svg", {
    viewBox: `${left} ${top} ${width} ${height}`, role: "img", "aria-label": colours.title,
  });
  const outlines = data.map.features.map((feature) => [feature, svgOf("path", { d: feature.path })]);
  const dots = data.map.features.flatMap((feature) =>
    feature.points.map(([cx, cy]) => [feature, svgOf("circle", { cx, cy, r: radius })]));
  for (const [feature, shape] of [...outlines.filter(([feature]) => feature.path), ...dots]) {
    const level = levels.find((other) => other.region === feature.region);
    shape.setAttribute("fill", level ? colours.fill(level) : "#c9ced6");
    svg.append(shape);
    if (!level) continue;
    shape.appendChild(svgOf("title", {})).textContent = `${level.region}: ${colours.label(level)}`;
    shape.classList.toggle("chosen", level.region === choice.region);
    shape.addEventListener("click", () => choose({ region: level.region }));
  }
  return make("figure.map", svg, colours.legend, make("div.legend", colours.title));
}

function showRegions(choice) {
  const { variable, sector } = choice;
  if (variable.regions.length === 0) return fill("regions");
  const levels = variable.regions.map((region) => levelOf(variable, sector, region));
  const table = barTable(variable, "region", levels, choice.region);
  const wide = data.map && data.map.size[0] > 0.8 * data.map.size[1];
  fill("regions", make("h2", "By region"),
    make("p.note", `${variable.title}${sector && `, sector ${sector}`}. ${unitNote(variable)}`),
    data.map ? make(wide ? "div.with-map.wide" : "div.with-map", table, mapOf(levels, choice)) : table);
}

function showSectors({ variable, sector, region }) {
  if (variable.sectors.length === 0) return fill("sectors");
  const levels = variable.sectors.map((name) => levelOf(variable, name, region));
  fill("sectors", make("h2", "By sector"),
    make("p.note", `${variable.title}${region && `, region ${region}`}. ${unitNote(variable)}`),
    barTable(variable, "sector", levels, sector));
}

function showHeatMap(choice) {
  const { variable } = choice;
  const cells = variable.levels.filter((level) => level.sector && level.region);
  if (cells.length === 0) return fill("heat");
  const colours = colouring(choice, cells);
  const rows = variable.regions.map((region) => rowOf(region, variable.sectors.map((sector) => {
    const level = levelOf(variable, sector, region);
    const cell = figureCell(level[colours.side], colours.label(level, 2));
    cell.title = `${placeName(level)}: ${withUnit(level[colours.side], variable)}`;
    cell.style.background = colours.fill(level);
    cell.style.color = colours.ink(level);
    cell.classList.toggle("chosen", sector === choice.sector && region === choice.region);
    cell.addEventListener("click", () => choose({ sector, region }));
    return cell;
  })));
  fill("heat", make("h2", "Each sector in each region"),
    make("p.note", `${variable.title}. ${colours.title}.`),
    tableOf("table.heat", ["Region", ...variable.sectors], rows), colours.legend);
}
