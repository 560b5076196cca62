// The buttons and the pictures of the attack to play with.
(() => {
  const part = (name) => document.getElementById(`attack-${name}`);
  const SIDE = 32;
  const N = SIDE * SIDE;
  // How far each row is moved to the right of the last, and how far below it.
  const SHAPES = {
    square: { shift: 0, drop: 1, degree: 4 },
    triangular: { shift: 0.5, drop: Math.sqrt(3) / 2, degree: 6 },
  };
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

  let shape, edges, attack, holes, timer, recorded;
  let cursor = { place: SIDE / 2, row: SIDE / 2 };
  const ends = [];

  const wrapped = (index) => (index + SIDE) % SIDE;
  // The node at a place in a row of the picture, counted from the left.
  const nodeAt = ({ place, row }) => row * SIDE + wrapped(place - Math.floor(row * shape.shift));

  function position(node) {
    const row = Math.floor(node / SIDE);
    return [wrapped((node % SIDE) + row * shape.shift), row * shape.drop];
  }

  function drawLattice(largest) {
    const at = (node) => `M${position(node)}`;
    // Each end draws half of an edge, so that one across the boundary shows on both sides.
    const halves = ({ from, to, across, down }) => {
      const [x, y] = [(across + down * shape.shift) / 2, (down * shape.drop) / 2];
      return `${at(from)}l${x},${y}${at(to)}l${-x},${-y}`;
    };
    const dot = (node) => `${at(node)}h0`;
    const cross = (node) => `${at(node)}m-.3,-.3l.6,.6m0,-.6l-.6,.6`;
    const path = (kind, items, draw) => `<path class="${kind}" d="${items.map(draw).join("")}"/>`;
    const left = attack.edges.filter(({ from, to }) => attack.neighbours[from].has(to));
    const active = [...Array(N).keys()].filter((node) => !attack.removed.has(node));
    const [x, y] = position(nodeAt(cursor));
    part("lattice").innerHTML =
      path("edge", left.filter((edge) => !largest.has(edge.from)), halves) +
      path("edge largest", left.filter((edge) => largest.has(edge.from)), halves) +
      path("other", active.filter((node) => !largest.has(node)), dot) +
      path("largest", [...largest], dot) +
      path("target", attack.targets, dot) +
      path("hole", holes, cross) +
      `<circle class="cursor" cx="${x}" cy="${y}" r="0.65"/>`;
  }

  function drawEnds() {
    const ticks = ticksFor(0, 1);
    const { axes, dot } = plotFrame(part("ends"), "edges cut, q", "G at the end", ticks, ticks);
    const alike = ends.filter((end) => end.shape === shape && end.K === attack.K);
    part("ends").innerHTML = axes + alike.map(({ q, G }) => dot(q, G)).join("");
  }

  function show(remark = "") {
    const largest = attack.largest();
    const G = largest.size / N;
    const targets = attack.targets.length;
    if (targets === 0) pause();
    drawLattice(largest);
    drawEnds();
    part("summary").textContent =
      `${remark}Removed: ${attack.removed.size} of ${N}. Targets: ${targets || "none"}. ` +
      `G\u00a0=\u00a0${G.toFixed(3)}.`;
  }

  // Takes up to so many steps, and gives an attack that has ended by itself its one dot.
  function advance(steps) {
    for (let step = 0; step < steps; step++) attack.step();
    if (attack.targets.length === 0 && holes.length === 0 && !recorded) {
      recorded = true;
      ends.push({ shape, K: attack.K, q: part("q").valueAsNumber, G: attack.largest().size / N });
    }
    show();
  }

  function pause() {
    clearInterval(timer);
    timer = undefined;
    part("run").textContent = "Run";
    part("summary").setAttribute("aria-live", "polite");
  }

  function run() {
    part("run").textContent = "Pause";
    part("summary").setAttribute("aria-live", "off"); // Or a screen reader would read every step.
    timer = setInterval(() => advance(3), 50);
  }

  function restart() {
    pause();
    const [K, q] = [part("K").valueAsNumber, part("q").valueAsNumber];
    part("K-value").textContent = K;
    part("q-value").textContent = q.toFixed(2);
    attack = new Attack(N, edges, K, q, Math.random);
    holes = [];
    recorded = false;
    show();
  }

  function cutAnew() {
    shape = SHAPES[part("kind").value];
    edges = latticeEdges(part("kind").value, SIDE, Math.random);
    part("K").max = shape.degree;
    const size = [SIDE + 0.5 + shape.shift, (SIDE - 1) * shape.drop + 1.5];
    part("lattice").setAttribute("viewBox", `-0.75 -0.75 ${size.join(" ")}`);
    restart();
  }

  function plant() {
    const node = nodeAt(cursor);
    if (!attack.removed.has(node)) {
      holes.push(node);
      attack.remove(node);
    }
    show();
  }

  part("lattice").onclick = (event) => {
    const toLattice = part("lattice").getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toLattice);
    const nearest = (value) => Math.min(Math.max(Math.round(value), 0), SIDE - 1);
    const row = nearest(y / shape.drop);
    cursor = { row, place: nearest(x - ((row * shape.shift) % 1)) };
    plant();
  };

  part("lattice").onkeydown = (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" || event.key === " ") {
      plant();
    } else if (event.key in ARROWS) {
      const [across, down] = ARROWS[event.key];
      cursor = { place: wrapped(cursor.place + across), row: wrapped(cursor.row + down) };
      const node = nodeAt(cursor);
      const state = attack.removed.has(node) ? "removed" : `degree ${attack.neighbours[node].size}`;
      show(`Row ${cursor.row + 1}, node ${cursor.place + 1}: ${state}. `);
    } else {
      return;
    }
    event.preventDefault(); // Or the page would scroll.
  };

  part("step").onclick = () => {
    pause();
    advance(1);
  };
  part("run").onclick = () => (timer ? pause() : run());
  part("finish").onclick = () => advance(N);
  part("again").onclick = part("K").oninput = part("q").oninput = restart;
  part("cut").onclick = part("kind").oninput = cutAnew;
  cutAnew();
})();
