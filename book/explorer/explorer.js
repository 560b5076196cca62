// Draws the table of explorer-curves.js. No physics is computed here.
(() => {
  const part = (name) => document.getElementById(`explorer-${name}`);

  function drawG(K, z, now) {
    const ticks = [0, 0.2, 0.4, 0.6, 0.8, 1];
    const labels = ["edges cut, q", "giant component, G"];
    const { axes, line, dot } = plotFrame(part("G"), ...labels, ticks, ticks);
    const points = (name) =>
      CURVES[name].states.filter((s) => s.mean <= z).map((s) => [1 - s.mean / z, s.G]);
    part("G").innerHTML =
      axes + line("bond", points("bond")) + line("curve", points(K)) + dot(1 - now.mean / z, now.G);
  }

  function drawPath({ path = [0, 0], last = 0, end = 0 }) {
    const step = [0.01, 0.02, 0.05, 0.1].find((s) => 4e4 * s >= Math.max(...path));
    const yTicks = [-1, 0, 1, 2, 3, 4].map((n) => n * step);
    const xTicks = [0, 0.2, 0.4, 0.6, 0.8, 1];
    const labels = ["nodes removed, t", "nodes of degree K"];
    const { axes, line, dot } = plotFrame(part("path"), ...labels, xTicks, yTicks);
    const points = path.map((p, i) => [(last * i) / (path.length - 1), p / 1e4]);
    part("path").innerHTML =
      axes +
      line("unreached", [[end, 0], ...points.filter(([t]) => t > end)]) +
      line("curve", [...points.filter(([t]) => t < end), [end, 0]]) +
      dot(end, 0);
  }

  // The stops of the slider for q: the states that can be told apart, from q = 0 to 1.
  function stopsFor(K, z) {
    const look = ({ mean, G, end = 0 }) => [(mean / z).toFixed(3), G.toFixed(2), end.toFixed(2)];
    const states = CURVES[K].states.filter((state) => state.mean <= z).reverse();
    return states.filter((state, i) => i === 0 || `${look(state)}` !== `${look(states[i - 1])}`);
  }

  // The q that was last chosen is kept in a hidden field, so that it outlasts a change of K or z.
  function update(event) {
    const [K, z] = [part("K").valueAsNumber, part("z").valueAsNumber];
    const stops = stopsFor(K, z);
    if (event?.target === part("q")) part("chosen").value = 1 - stops[part("q").value].mean / z;
    const distances = stops.map((state) => Math.abs(1 - state.mean / z - part("chosen").value));
    const stop = distances.indexOf(Math.min(...distances));
    const now = stops[stop];
    const q = (state) => (1 - state.mean / z).toFixed(3);
    Object.assign(part("q"), { max: stops.length - 1, value: stop, ariaValueText: q(now) });
    for (const [name, value] of Object.entries({ K, z, q: q(now) })) {
      part(`${name}-value`).textContent = value;
    }
    drawG(K, z, now);
    drawPath(now);
    const passed = CURVES[K].transitions.filter((point) => point.mean <= z);
    part("summary").textContent =
      `At q = ${q(now)} the attack removes a fraction ${(now.end ?? 0).toFixed(3)} of the nodes ` +
      `and leaves G\u00a0=\u00a0${now.G.toFixed(3)}. Transitions: ` +
      `${passed.map((point) => `${point.kind} at q = ${q(point)}`).join(", ") || "none"}.`;
  }

  part("panel").oninput = update;
  addEventListener("pageshow", update); // After Back, the browser has now restored the fields.
  update();
})();
