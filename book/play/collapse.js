// The sliders and the plots of the collapse to play with.
(() => {
  const part = (name) => document.getElementById(`collapse-${name}`);
  const NU = "ν\u0304";
  // Each slider's least value, greatest value, step, and a start that is well off the answer.
  const SUBSTRATES = {
    er: {
      control: "z",
      size: (N) => `N = ${N.toLocaleString("en")}`,
      centre: [1.74, 1.8, 0.0001, 1.78],
      nu: [2, 4, 0.01, 2.4],
      G: [0.2, 0.5, 0.0001, 0.28],
      chi: [0.2, 0.5, 0.0001, 0.26],
    },
    cubic: {
      control: "p",
      size: (N) => `N = ${Math.round(Math.cbrt(N))}³`,
      centre: [0.3455, 0.3475, 0.000001, 0.347],
      nu: [2, 4, 0.001, 3],
      G: [0.1, 0.25, 0.0001, 0.2],
      chi: [0.6, 0.8, 0.0001, 0.63],
    },
  };
  // A measurement goes as N to the power sign * exponent / nu.
  const OBSERVABLES = {
    Pi: { symbol: "Π", sign: 0 },
    G: { symbol: "G", sign: -1, exponent: "beta", letter: "β" },
    chi: { symbol: "χ", sign: 1, exponent: "gamma", letter: "γ" },
  };
  const MARKERS = [
    "m-3,-3h6v6h-6z",
    "m-3.3,0a3.3,3.3 0 1 0 6.6,0a3.3,3.3 0 1 0 -6.6,0",
    "m0,-4l4,4l-4,4l-4,-4z",
    "m0,-4l4,7h-8z",
    "m0,4l4,-7h-8z",
    "m-3,-3l6,6m0,-6l-6,6",
    "m-4,0l7,4v-8z",
    "m4,0l-7,4v-8z",
  ];
  const FEWEST_SIZES = 3;

  const chosen = () => part("data").value.split(" ");
  const marker = (index, x, y, bar = "") =>
    `<path class="marker size-${index}" d="M${x},${y}${MARKERS[index]}${bar}"/>`;
  const raised = (text) => `<tspan dy="-4" font-size="10">${text}</tspan>`;

  // Each slider is kept as it was left. The measurements on one substrate have the same critical
  // point, nu and sizes, and each has its own height.
  const kept = {};
  const keyOf = (name) => `${name} ${name === "ratio" ? chosen() : chosen()[0]}`;

  function setUp(name, [min, max, step, start]) {
    Object.assign(part(name), { min, max, step, value: kept[keyOf(name)] ?? start });
  }

  function chooseData() {
    const [substrate, observable] = chosen();
    const ranges = SUBSTRATES[substrate];
    setUp("centre", ranges.centre);
    setUp("nu", ranges.nu);
    setUp("dropped", [0, MEASURED[substrate].curves[observable].length - FEWEST_SIZES, 1, 0]);
    const { letter } = OBSERVABLES[observable];
    part("ratio").closest(".slider").hidden = !letter;
    if (letter) setUp("ratio", ranges[observable]);
    part("ratio-name").textContent = `${letter}/${NU}`;
    part("control").textContent = ranges.control;
  }

  function setKnownValues() {
    const [substrate, observable] = chosen();
    const { known } = MEASURED[substrate];
    const { exponent } = OBSERVABLES[observable];
    part("centre").value = known.centre;
    part("nu").value = known.nu;
    if (exponent) part("ratio").value = known[exponent] / known.nu;
  }

  function draw(points, misses, sizes, control, { symbol, sign, letter }) {
    const zetas = points.map((point) => point.zeta);
    const xTicks = ticksFor(Math.min(...zetas), Math.max(...zetas));
    const xLabel = `ζ = (${control} − ${control}<tspan dy="3" font-size="10">c</tspan>` +
      `<tspan dy="-3">) N</tspan>${raised(`1/${NU}`)}`;
    const yLabel = sign ? `${symbol} N${raised(`${sign > 0 ? "−" : ""}${letter}/${NU}`)}` : symbol;
    const top = Math.max(...points.map((point) => point.y + point.error));
    const upper = plotFrame(part("plot"), xLabel, yLabel, xTicks, ticksFor(0, top));
    const worst = Math.max(4, ...misses.map(Math.abs));
    const missTicks = ticksFor(-worst, worst);
    const lower = plotFrame(part("misses"), xLabel, "miss, in errors", xTicks, missTicks);
    let [data, missed] = ["", ""];
    points.forEach(({ N, zeta, y, error }, i) => {
      const x = upper.x(zeta);
      const bar = `M${x},${upper.y(y - error)}V${upper.y(y + error)}`;
      data += marker(sizes.indexOf(N), x, upper.y(y), bar);
      missed += marker(sizes.indexOf(N), x, lower.y(misses[i]));
    });
    part("plot").innerHTML = upper.axes + data;
    part("misses").innerHTML = lower.axes + missed;
  }

  function update() {
    const [substrate, observable] = chosen();
    const { control, size } = SUBSTRATES[substrate];
    const { sign, letter } = OBSERVABLES[observable];
    const value = {};
    for (const name of ["centre", "nu", "ratio", "dropped"]) {
      value[name] = kept[keyOf(name)] = part(name).valueAsNumber;
      const decimals = Math.round(-Math.log10(part(name).step || 1));
      part(`${name}-value`).textContent = value[name].toFixed(decimals);
    }
    const curves = MEASURED[substrate].curves[observable];
    const sizes = curves.map((curve) => curve.N);
    const points = rescale(curves.slice(value.dropped), value.centre, value.nu, sign * value.ratio);
    const { misses, chi2, dof } = fitPolynomial(points);
    draw(points, misses, sizes, control, OBSERVABLES[observable]);

    const entry = (N, i) =>
      `<span><svg viewBox="0 0 10 10" aria-hidden="true">${marker(i, 5, 5)}</svg>${size(N)}</span>`;
    part("legend").innerHTML = sizes.map(entry).slice(value.dropped).join("");
    const limit = MEASURED.limits[dof - 1];
    const [look, verdict] = chi2 > limit ? ["differs", "✗ rejected"] : ["agrees", "✓ not rejected"];
    const exponent = letter ? ` ${letter}\u00a0=\u00a0${(value.ratio * value.nu).toFixed(3)}.` : "";
    part("summary").innerHTML =
      `<b>Chi-square ${chi2.toFixed(1)}</b> <b class="verdict ${look}">${verdict}</b><br>` +
      `Limit for ${dof} degrees of freedom: ${limit.toFixed(1)}.${exponent}`;
    const needed = MEASURED[substrate].left_out[observable];
    part("hint").textContent =
      value.dropped < needed ? `To pass, these data need at least ${needed} left out.` : "";
  }

  // A finger cannot move a slider by one step, so each has two buttons that do.
  for (const button of part("panel").querySelectorAll("[data-steps]")) {
    button.onclick = () => {
      button.parentElement.querySelector("input").stepUp(Number(button.dataset.steps));
      update();
    };
  }
  part("known").onclick = () => {
    setKnownValues();
    update();
  };
  part("data").oninput = chooseData;
  part("panel").oninput = update;
  chooseData();
  update();
})();
