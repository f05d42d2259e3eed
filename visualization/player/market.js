// The market at one tick: a pixel for each agent, or dots and lines for a small network.

const COLOURS = {
  waiting: [233, 235, 238],
  waitingInnovator: [240, 184, 150],
  innovator: [213, 94, 0],
  newest: [245, 197, 24],
  early: [10, 47, 92],
  late: [124, 192, 234],
};
const SHADES = 64;
const RAMP = Array.from({ length: SHADES }, (_, shade) =>
  COLOURS.early.map((from, i) => Math.round(from + ((COLOURS.late[i] - from) * shade) / (SHADES - 1))),
);
// Grey for the first state. The rest are Okabe and Ito's colours, which the colour-blind can tell apart.
const STATE_COLOURS = [
  COLOURS.waiting, [0, 114, 178], [230, 159, 0], [204, 121, 167], [0, 158, 115], [86, 180, 233], [213, 94, 0], [240, 228, 66],
];
const DARKER = STATE_COLOURS.map((colour, state) => colour.map((level) => Math.round(level * (state ? 0.45 : 0.75))));
const css = (colour) => `rgb(${colour})`;

function colourOf(film, node, tick) {
  if (film.states) {
    const colour = film.states.colours[film.frames[tick * film.size + node]];
    return (film.isInnovator[node] ? DARKER : STATE_COLOURS)[colour];
  }
  const adoptedAt = film.ticks[node];
  const waiting = adoptedAt === NOT_YET || adoptedAt > tick;
  if (film.isInnovator[node]) return waiting ? COLOURS.waitingInnovator : COLOURS.innovator;
  if (waiting) return COLOURS.waiting;
  if (adoptedAt === tick) return COLOURS.newest;
  return RAMP[Math.floor(((adoptedAt - 1) * (SHADES - 1)) / Math.max(tick - 2, 1))];
}

function legend(states) {
  const { waiting, waitingInnovator, innovator, early, late, newest } = COLOURS;
  const key = (label, from, to = from, stop = "") => {
    const style = `background: linear-gradient(90deg, ${css(from)} ${stop}, ${css(to)} ${stop})`;
    return h("span", h("b", { style }), label);
  };
  if (states) {
    const [one, other = one] = DARKER.slice(1, Math.min(3, states.names.length));
    const keys = states.names.map((name, state) => key(name, STATE_COLOURS[states.colours[state]]));
    return [keys, key("Innovators are darker", one, other, "50%")];
  }
  return [
    key("Not yet", waiting),
    key("Innovator", waitingInnovator, innovator, "50%"),
    key("Adopted early to late", early, late),
    key("Just adopted", newest),
  ];
}

class Market {
  /** `point(node, pressed)` hears of a click or Enter, which press, and of an arrow key. */
  constructor(film, zoom, point) {
    Object.assign(this, film.drawing, { film, zoom, point, marked: null, linked: [] });
    const { columns, dots } = this;
    this.radius = Math.min(0.32, Math.max(0.17, (0.14 * columns) / Math.sqrt(film.size)));
    this.canvas = !dots && h("canvas");
    this.circles = (dots ?? []).map(([cx, cy]) => s("circle.dot", { cx, cy, r: this.radius }));
    this.contactLinks = s("path.contact-links");
    this.rings = s("g");
    this.caption = h("figcaption");
    this.borders = s("path.cell-borders");
    this.svg = s(
      "svg",
      {
        tabindex: 0,
        role: "application",
        "aria-label": `The market of ${film.name}. Click an agent, or use the arrow keys and Enter.`,
      },
      this.borders,
      s(dots ? "path.links" : "path.rewired", { d: this.lines(this.links) }),
      this.contactLinks,
      this.circles,
      this.labels.map((label, node) => {
        const transform = `translate(${this.place(node)}) translate(0 ${this.radius}) scale(0.021)`;
        return s("text", { y: 15, transform }, label);
      }),
      this.rings,
    );
    zoom.listenTo(this.svg);
    set(this.svg, { click: (click) => point(this.nodeUnder(click), true), keydown: (key) => this.move(key) });
    this.image = !dots && new ImageData(columns, columns);
    this.element = h("figure.market", this.caption, h("div.map", this.canvas, this.svg));
  }

  /** Show the square that the zoom has chosen. */
  frame() {
    const { x, y, span, level } = this.zoom;
    set(this.svg, { viewBox: `${x} ${y} ${span} ${span}`, class: level > 0 && "zoomed" });
    this.mark(this.marked, this.linked);
    if (!this.canvas) return;
    const grid = Array.from({ length: span + 1 }, (_, i) => `M${x + i} ${y}v${span}M${x} ${y + i}h${span}`);
    set(this.borders, { d: span <= 50 && grid.join("") });
    set(this.canvas, { width: span, height: span });
    this.develop();
  }

  develop() {
    this.canvas.getContext("2d").putImageData(this.image, -this.zoom.x, -this.zoom.y);
  }

  paint(tick) {
    const { film, canvas } = this;
    if (film.states && !film.frames) return void film.ready.then(() => this.paint(tick)); // in order, so the last one stays
    tick = Math.min(tick, film.last);
    if (tick === this.painted) return;
    this.painted = tick;
    this.circles.forEach((dot, node) => set(dot, { fill: css(colourOf(film, node, tick)) }));
    if (!canvas) return;
    const pixels = this.image.data;
    for (let node = 0, at = 0; node < film.size; node++) {
      const colour = colourOf(film, node, tick);
      pixels[at++] = colour[0];
      pixels[at++] = colour[1];
      pixels[at++] = colour[2];
      pixels[at++] = 255;
    }
    this.develop();
  }

  /** Ring an agent, or nobody, and join it to its contacts. */
  mark(node, linked = []) {
    Object.assign(this, { marked: node, linked });
    const [cx, cy] = this.place(node ?? 0);
    const r = this.dots ? 1.4 * this.radius : Math.max(0.4, this.zoom.span / 55);
    fill(this.rings, node !== null && ["halo", "ring"].map((ring) => s(`circle.${ring}`, { cx, cy, r })));
    // Lines to the cells next door would only hide them.
    const isBeside = ([x, y]) => !this.dots && Math.hypot(x - cx, y - cy) < 1.5;
    const far = linked.filter((other) => !isBeside(this.place(other)));
    set(this.contactLinks, { d: this.lines(far.map((other) => [other, node])) });
  }

  place(node) {
    return this.dots?.[node] ?? [(node % this.columns) + 0.5, Math.floor(node / this.columns) + 0.5];
  }

  lines(pairs) {
    return pairs.map(([tail, head]) => this.line(this.place(tail), this.place(head))).join("");
  }

  line([x0, y0], [x1, y1]) {
    const shaft = `M${x0} ${y0}L${x1} ${y1}`;
    if (!this.directed || !this.dots) return shaft;
    const angle = Math.atan2(y1 - y0, x1 - x0);
    const back = (length, turn) =>
      `${x1 - length * this.radius * Math.cos(angle + turn)} ` +
      `${y1 - length * this.radius * Math.sin(angle + turn)}`;
    return `${shaft}M${back(1.9, 0.2)}L${back(1, 0)}L${back(1.9, -0.2)}`;
  }

  nodeUnder(click) {
    const toDrawing = this.svg.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(click.clientX, click.clientY).matrixTransform(toDrawing);
    if (this.dots) {
      const distances = this.dots.map((dot) => Math.hypot(dot[0] - x, dot[1] - y));
      const nearest = Math.min(...distances);
      return nearest < 3 * this.radius ? distances.indexOf(nearest) : null;
    }
    const node = Math.floor(y) * this.columns + Math.floor(x);
    return Math.min(x, y) >= 0 && x < this.columns && node < this.film.size ? node : null;
  }

  move(key) {
    const row = this.dots ? 1 : this.columns;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -row, ArrowDown: row, Enter: 0, " ": 0 }[key.key];
    if (key.key === "Escape") this.point(null, false);
    if (step === undefined) return;
    key.preventDefault();
    if (this.marked === null) return this.point(this.dots ? 0 : this.zoom.y * row + this.zoom.x, false);
    const node = this.marked + step;
    if (node >= 0 && node < this.film.size) this.point(node, step === 0);
  }
}
