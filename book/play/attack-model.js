// The attack on a periodic lattice. Nothing is drawn here.

// The steps [across, down] to half of a node's neighbours. The others are the opposite steps.
const STEPS = {
  square: [[1, 0], [0, 1]],
  triangular: [[1, 0], [0, 1], [-1, 1]],
};

// Returns every edge, with the `lot` that decides at which q it is cut.
// The node in a row and a column has the number row * side + column. Each row of the triangular
// lattice lies half a step to the right of the last, which the edges from bottom to top make up for.
function latticeEdges(kind, side, random) {
  const edges = [];
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      for (const [across, down] of STEPS[kind]) {
        const from = row * side + column;
        const slip = kind === "triangular" && row + down === side ? side / 2 : 0;
        const to = ((row + down) % side) * side + ((column + across + slip + side) % side);
        edges.push({ from, to, across, down, lot: random() });
      }
    }
  }
  return edges;
}

class Attack {
  // Cuts the edges whose lot is below q. `random` returns uniform numbers in [0, 1).
  constructor(n, edges, K, q, random) {
    this.K = K;
    this.random = random;
    this.edges = edges.filter((edge) => edge.lot >= q);
    this.neighbours = Array.from({ length: n }, () => new Set());
    for (const { from, to } of this.edges) {
      this.neighbours[from].add(to);
      this.neighbours[to].add(from);
    }
    this.removed = new Set();
    this.targets = [];
    for (let node = 0; node < n; node++) this.review(node);
  }

  // Keeps a node in `targets` exactly as long as its degree is K.
  review(node) {
    const place = this.targets.indexOf(node);
    const isTarget = !this.removed.has(node) && this.neighbours[node].size === this.K;
    if (isTarget && place < 0) this.targets.push(node);
    if (!isTarget && place >= 0) this.targets.splice(place, 1);
  }

  remove(node) {
    this.removed.add(node);
    this.review(node);
    for (const other of this.neighbours[node]) {
      this.neighbours[other].delete(node);
      this.review(other);
    }
    this.neighbours[node].clear();
  }

  // Removes one target, drawn uniformly from those of this moment, if there is any.
  step() {
    if (this.targets.length === 0) return;
    this.remove(this.targets[Math.floor(this.random() * this.targets.length)]);
  }

  // Returns the nodes of the largest component.
  largest() {
    const seen = new Set(this.removed);
    let largest = new Set();
    for (let start = 0; start < this.neighbours.length; start++) {
      if (seen.has(start)) continue;
      const component = new Set([start]);
      // The loop also visits the nodes that it adds.
      for (const node of component) {
        seen.add(node);
        for (const other of this.neighbours[node]) component.add(other);
      }
      if (component.size > largest.size) largest = component;
    }
    return largest;
  }
}
