// Axes in an <svg> that is 340 units wide, for the explorer and the two pages to play with.

// Returns round numbers in even steps that cover the range from low to high.
function ticksFor(low, high) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  const count = Math.ceil(high / step) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

// Returns the markup of the axes, and functions that place data on them. On a phone the <svg> is
// made low, so that two plots and their sliders are on one screen.
function plotFrame(svg, xLabel, yLabel, xTicks, yTicks) {
  const [LEFT, RIGHT, TOP] = [52, 326, 10];
  const BOTTOM = matchMedia("(max-width: 540px)").matches ? 130 : 220;
  svg.setAttribute("viewBox", `0 0 340 ${BOTTOM + 40}`);
  const scale = (ticks, from, to) => (value) =>
    (from + ((to - from) * (value - ticks[0])) / (ticks.at(-1) - ticks[0])).toFixed(1);
  const [x, y] = [scale(xTicks, LEFT, RIGHT), scale(yTicks, BOTTOM, TOP)];
  const text = (value) => String(+value.toPrecision(6)).replace("-", "−");
  const axes = [
    ...xTicks.map((t) => `<path class="grid" d="M${x(t)},${TOP}V${BOTTOM}"/>
      <text x="${x(t)}" y="${BOTTOM + 15}" text-anchor="middle">${text(t)}</text>`),
    ...yTicks.map((t) => `<path class="${t ? "grid" : "zero"}" d="M${LEFT},${y(t)}H${RIGHT}"/>
      <text x="${LEFT - 5}" y="${+y(t) + 4}" text-anchor="end">${text(t)}</text>`),
    `<text x="${(LEFT + RIGHT) / 2}" y="${BOTTOM + 33}" text-anchor="middle">${xLabel}</text>`,
    `<text transform="translate(13,${(TOP + BOTTOM) / 2})rotate(-90)"
      text-anchor="middle">${yLabel}</text>`,
  ].join("");
  const line = (kind, points) => `<svg height="${BOTTOM + 1}">
    <polyline class="${kind}" points="${points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ")}"/>
    </svg>`;
  const dot = (a, b) => `<circle cx="${x(a)}" cy="${y(b)}" r="4.5"/>`;
  return { axes, line, dot, x, y };
}
