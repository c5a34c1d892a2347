// The state graph. tlars has given each state a level and a slot in it; this draws them.
//
// All plain edges are one SVG path, which keeps panning smooth with tens of thousands of them.

const RADIUS = 13;
const LABELLED_EDGES = 30;
// Stretched further, a long thin graph would show one state at a time when zoomed in.
const MAX_STRETCH = 12;

class GraphView {
  constructor(graph) {
    this.graph = graph;
    this.edges = graph.nodes.flatMap((node, from) =>
      node.edges.filter(([to]) => to !== from).map(([to, action]) => ({ from, to, action })));
    const size = this.place();
    this.drawEdges();
    this.drawNodes();
    this.camera = new Camera(size, (target) => this.select(this.shapes.indexOf(target.parentNode)));
    document.querySelector(".key.unexplored").hidden = graph.nodes.every((node) => node.explored);
    this.select(0);
  }

  // The longer side runs across the screen, and the shorter one is stretched to fill it.
  place() {
    const { nodes } = this.graph;
    const extent = (pick) => Math.max(...nodes.map(pick));
    const [slots, levels] = [extent((node) => node.slot), extent((node) => node.level - 1)];
    const slotGap = this.edges.length <= LABELLED_EDGES ? 90 : 38;
    const levelGap = this.edges.length <= LABELLED_EDGES ? 130 : 70;
    const sideways = levels * levelGap > slots * slotGap;
    const { clientWidth, clientHeight } = byId("drawing");
    const x = Math.max(slots * slotGap, levels * levelGap);
    const least = Math.min(slots * slotGap, levels * levelGap);
    const y = Math.max(least, Math.min((x * clientHeight) / clientWidth, least * MAX_STRETCH));
    const share = (part, whole) => (whole ? part / whole : 0.5);
    this.points = nodes.map((node) => {
      const [across, down] = [share(node.slot, slots), share(node.level - 1, levels)];
      return sideways ? { x: down * x, y: across * y } : { x: across * x, y: down * y };
    });
    return { x, y };
  }

  drawEdges() {
    byId("edges").setAttribute("d", this.path(this.edges));
    byId("edges").style.opacity = Math.max(0.4, Math.min(1, 15 / Math.sqrt(this.edges.length)));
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
      const label = svgElement("text", {}, index + 1);
      const shape = svgElement("g", { transform: `translate(${x} ${y})` }, circle, label);
      shape.classList.toggle("initial", node.level === 1);
      shape.classList.toggle("unexplored", !node.explored);
      return shape;
    });
    fill(byId("nodes"), this.shapes);
  }

  // Edges to the next level are straight. The others bend, so as not to hide behind those.
  curve({ from, to }) {
    const [start, end] = [this.points[from], this.points[to]];
    const bend = this.graph.nodes[to].level > this.graph.nodes[from].level ? 0 : 0.13;
    const beside = (distance) => ({
      x: (start.x + end.x) / 2 + (end.y - start.y) * distance,
      y: (start.y + end.y) / 2 - (end.x - start.x) * distance,
    });
    return { start, end, control: beside(2 * bend), middle: beside(bend) };
  }

  path(edges) {
    return edges.map((edge) => {
      const { start, control, end } = this.curve(edge);
      const angle = Math.atan2(control.y - end.y, control.x - end.x);
      const back = (distance, turn = 0) =>
        `${(end.x + distance * Math.cos(angle + turn)).toFixed(1)} ` +
        `${(end.y + distance * Math.sin(angle + turn)).toFixed(1)}`;
      const tip = back(RADIUS + 1);
      const arrow = `M${back(RADIUS + 8, 0.17)}L${tip}L${back(RADIUS + 8, -0.17)}`;
      return `M${start.x} ${start.y}Q${control.x} ${control.y} ${tip}${arrow}`;
    }).join("");
  }

  // An entry of `nodes` is null for a state of the trace that the search did not record.
  markTrace(nodes) {
    const traced = new Set(nodes);
    this.shapes.forEach((shape, index) => shape.classList.toggle("traced", traced.has(index)));
    for (const index of traced) if (index !== null) byId("nodes").append(this.shapes[index]);
    const steps = nodes.slice(1).map((to, index) => ({ from: nodes[index], to }));
    const drawn = steps.filter(({ from, to }) => from !== null && to !== null && from !== to);
    byId("trace-edges").setAttribute("d", this.path(drawn));
  }

  select(index) {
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

  inspect(node, index) {
    const { variables, values, actions } = this.graph;
    const state = variables.map((name, column) => [name, values[node.values[column]]]);
    const successors = node.edges.map(([to, action]) =>
      element("li", "", stepButton(to === index ? "↺" : `#${to + 1}`, actions[action], () => this.select(to))));
    const heading = !node.explored ? "The search stopped before exploring this state"
      : successors.length ? "Successors" : "No successor in the model";
    byId("inspector").replaceChildren(
      element("h3", "", `#${index + 1}, at depth ${node.level}`),
      showState(element("dl", "state"), state),
      element("h3", "", heading),
      fill(element("ul"), successors),
    );
  }
}
