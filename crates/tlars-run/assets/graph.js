// The state graph. tlars has given each state a level and a slot in it; this draws them.
//
// All plain edges are one SVG path, which keeps panning smooth with tens of thousands of them.

const RADIUS = 13;
const LABELLED_EDGES = 30;
// Stretched further, a long thin graph would show one state at a time when zoomed in.
const MAX_STRETCH = 12;

/** @typedef {{ from: number, to: number }} Edge */

class GraphView {
  /** @type {Point[]} */
  points = [];
  /** @type {Element[]} */
  shapes = [];
  /** @type {Element | undefined} */
  selected;

  /** @param {Drawing} graph @param {Values} values */
  constructor(graph, values) {
    this.graph = graph;
    this.tree = new StateTree(byId("node-state"), values);
    this.edges = graph.nodes.flatMap((node, from) =>
      node.edges.filter(([to]) => to !== from).map(([to, action]) => ({ from, to, action })));
    const size = this.place();
    this.drawEdges();
    this.drawNodes();
    this.camera = new Camera(size, (target) => this.select(this.shapes.findIndex((it) => it.contains(target))));
    byId("key-unexplored").hidden = graph.nodes.every((node) => node.explored);
    this.select(0);
  }

  /** Leaves only a button that brings the drawing back. */
  fold() {
    byId("graph").classList.add("folded");
    byId("unfold-graph").addEventListener("click", () => {
      byId("graph").classList.remove("folded");
      byId("fit").focus({ preventScroll: true });
      this.camera.fit();
    });
  }

  // The longer side runs across the screen, and the shorter one is stretched to fill it.
  place() {
    const { nodes } = this.graph;
    const extent = (/** @type {(node: DrawnState) => number} */ pick) => Math.max(...nodes.map(pick));
    const [slots, levels] = [extent((node) => node.slot), extent((node) => node.level - 1)];
    const slotGap = this.edges.length <= LABELLED_EDGES ? 90 : 38;
    const levelGap = this.edges.length <= LABELLED_EDGES ? 130 : 70;
    const sideways = levels * levelGap > slots * slotGap;
    const { clientWidth, clientHeight } = byId("drawing");
    const x = Math.max(slots * slotGap, levels * levelGap);
    const least = Math.min(slots * slotGap, levels * levelGap);
    const y = Math.max(least, Math.min((x * clientHeight) / clientWidth, least * MAX_STRETCH));
    /** @type {(part: number, whole: number) => number} */
    const share = (part, whole) => (whole ? part / whole : 0.5);
    this.points = nodes.map((node) => {
      const [across, down] = [share(node.slot, slots), share(node.level - 1, levels)];
      return sideways ? { x: down * x, y: across * y } : { x: across * x, y: down * y };
    });
    return { x, y };
  }

  drawEdges() {
    byId("edges").setAttribute("d", this.path(this.edges));
    byId("edges").style.opacity = `${Math.max(0.4, Math.min(1, 15 / Math.sqrt(this.edges.length)))}`;
    if (this.edges.length > LABELLED_EDGES) return;
    const parallel = Map.groupBy(this.edges, ({ from, to }) => `${from} ${to}`);
    fill(byId("edge-labels"), [...parallel.values()].map((edges) => {
      const label = edges.map(({ action }) => this.graph.actions[action]).join(", ");
      return svgElement("text", this.curve(edges[0]).middle, label);
    }));
  }

  drawNodes() {
    this.shapes = this.graph.nodes.map((node, index) => {
      const { x, y } = this.points[index];
      const circle = svgElement("circle", { r: RADIUS });
      const label = svgElement("text", {}, `${index + 1}`);
      const shape = svgElement("g", { transform: `translate(${x} ${y})` }, circle, label);
      shape.classList.toggle("initial", node.level === 1);
      shape.classList.toggle("unexplored", !node.explored);
      return shape;
    });
    fill(byId("nodes"), this.shapes);
  }

  /** Edges to the next level are straight. The others bend, so as not to hide behind those. @param {Edge} edge */
  curve({ from, to }) {
    const [start, end] = [this.points[from], this.points[to]];
    const bend = this.graph.nodes[to].level > this.graph.nodes[from].level ? 0 : 0.13;
    const beside = (/** @type {number} */ distance) => ({
      x: (start.x + end.x) / 2 + (end.y - start.y) * distance,
      y: (start.y + end.y) / 2 - (end.x - start.x) * distance,
    });
    return { start, end, control: beside(2 * bend), middle: beside(bend) };
  }

  /** @param {Edge[]} edges */
  path(edges) {
    return edges.map((edge) => {
      const { start, control, end } = this.curve(edge);
      const angle = Math.atan2(control.y - end.y, control.x - end.x);
      const back = (/** @type {number} */ distance, turn = 0) =>
        `${(end.x + distance * Math.cos(angle + turn)).toFixed(1)} ` +
        `${(end.y + distance * Math.sin(angle + turn)).toFixed(1)}`;
      const tip = back(RADIUS + 1);
      const arrow = `M${back(RADIUS + 8, 0.17)}L${tip}L${back(RADIUS + 8, -0.17)}`;
      return `M${start.x} ${start.y}Q${control.x} ${control.y} ${tip}${arrow}`;
    }).join("");
  }

  /** @param {(number | undefined)[]} nodes Undefined for a state that the search did not record. */
  markTrace(nodes) {
    const traced = new Set(nodes);
    byId("key-traced").hidden = nodes.length === 0;
    for (const [index, shape] of this.shapes.entries()) shape.classList.toggle("traced", traced.has(index));
    for (const index of traced) if (index !== undefined) byId("nodes").append(this.shapes[index]);
    const drawn = nodes.slice(1).flatMap((to, index) => {
      const from = nodes[index];
      return from === undefined || to === undefined || from === to ? [] : [{ from, to }];
    });
    byId("trace-edges").setAttribute("d", this.path(drawn));
  }

  /** @param {number} [index] */
  select(index = -1) {
    const node = this.graph.nodes[index];
    if (!node) return;
    this.selected?.classList.remove("selected");
    this.selected = this.shapes[index];
    this.selected.classList.add("selected");
    const leaving = this.edges.filter(({ from }) => from === index);
    byId("selected-edges").setAttribute("d", this.path(leaving));
    this.camera.reveal(this.points[index]);
    this.inspect(node, index);
  }

  /** @param {DrawnState} node @param {number} index */
  inspect(node, index) {
    const successors = node.edges.map(([to, action]) =>
      stepButton(to === index ? "↺" : `#${to + 1}`, this.graph.actions[action], () => {
        this.select(to);
        byId("node-title").focus({ preventScroll: true });
      }));
    byId("node-title").textContent = `#${index + 1}, at depth ${node.level}`;
    this.tree.show(node.state);
    byId("successors-title").textContent = !node.explored ? "The search stopped before exploring this state"
      : successors.length ? "Successors" : "No successor in the model";
    fill(byId("successors"), successors.map((successor) => element("li", "", successor)));
  }
}
