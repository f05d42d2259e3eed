// Charts over time. What lies beyond the present tick is faint.

const MARGIN = { left: 50, right: 14, top: 16, bottom: 22 };
const MAX_MARKERS = 60; // more dots or bars would run together

/** Round numbers from 0 that reach `top` in about `count` steps. */
function axisMarks(top, count, leastStep = 0) {
  const unit = 10 ** Math.floor(Math.log10(top / count));
  const step = Math.max(leastStep, unit * [1, 2, 2.5, 5, 10].find(
    (factor) => unit * factor * count >= top && (factor !== 2.5 || unit >= 10),
  ));
  return Array.from({ length: Math.ceil(top / step - 1e-9) + 1 }, (_, i) => i * step);
}

class Chart {
  constructor(title) {
    this.svg = s("svg", { role: "img", "aria-label": `Chart: ${title}` });
    this.key = h("span.key");
    this.title = h("b", title);
    this.element = h("div.chart", h("header", this.title, this.key), h("div.plot", this.svg));
    this.tick = Infinity;
    new ResizeObserver(() => this.draw()).observe(this.svg);
  }

  rename(title) {
    fill(this.title, title);
    set(this.svg, { "aria-label": `Chart: ${title}` });
  }

  /**
   * `lines` have `points` and a `look`, and may have a `style`. They may be `dots`, `bars`, or `still` while the others
   * follow the tick. `marks` are labelled ticks. `bands` have points of [tick, low, high].
   */
  show({ lines, marks = [], bands = [], last, top }) {
    const highest = (most, line) => line.points.reduce((high, [, y]) => Math.max(high, y), most);
    Object.assign(this, { lines, marks, bands, last, top: top ?? lines.reduce(highest, 1) });
    this.draw();
  }

  draw() {
    const { width, height } = this.svg.getBoundingClientRect();
    if (!this.lines || width < 100 || height < 50) return;
    const { left, right, top, bottom } = MARGIN;
    const ticks = axisMarks(Math.max(this.last, 10), width / 65, 1);
    const levels = axisMarks(this.top, height > 100 ? 4 : 2, 1);
    const x = (this.x = (tick) => left + (tick / ticks.at(-1)) * (width - left - right));
    const y = (value) => height - bottom - (value / levels.at(-1)) * (height - top - bottom);

    const shape = ({ points, look, style, dots, bars }) => {
      const few = this.last <= MAX_MARKERS;
      const places = points.map(([tick, value]) => [x(tick).toFixed(1), y(value).toFixed(1)]);
      if (bars && few) {
        const thick = `stroke-width: ${Math.min(12, 0.7 * (x(1) - x(0)))}px`;
        return s(`path.line.${look}`, { style: thick, d: places.map(([u, v]) => `M${u} ${y(0)}V${v}`).join("") });
      }
      return [
        s(`path.line.${look}`, { style, d: `M${places.join("L")}` }),
        dots && few && s(`path.line.dots.${look}`, { d: places.map((place) => `M${place}h0`).join("") }),
      ];
    };
    const moving = this.lines.filter((line) => !line.still);
    this.past = s("svg", { height }, moving.map(shape)); // an inner svg clips at its width
    let free = left; // where the last label ended, or the axis
    const crowded = new Set(); // once a run's label is left out, its next could be taken for that one
    fill(
      this.svg,
      levels.map((level) => [
        s("path.rule", { d: `M${left} ${y(level)}H${width - right}` }),
        s("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, whole(level)),
      ]),
      ticks.map((tick) =>
        s("text", { x: x(tick), y: height - 5, "text-anchor": "middle" }, tick ? whole(tick) : "tick 0"),
      ),
      this.marks.filter(({ tick }) => tick <= ticks.at(-1)).sort((a, b) => a.tick - b.tick).map(({ tick, label, look }) => {
        const half = 3.3 * label.length;
        const middle = Math.min(Math.max(x(tick), free + half), width - half);
        const fits = !crowded.has(look) && middle - half >= free - 1 && middle - half <= x(tick) + 2;
        if (fits) free = middle + half + 4;
        else crowded.add(look);
        return s(
          `g.mark.${look}`,
          s("title", `Tick ${Math.round(10 * tick) / 10}: ${label}`),
          s("path", { d: `M${x(tick)} ${top - 3}V${y(0)}` }),
          fits && s("text", { x: middle, y: top - 6, "text-anchor": "middle" }, label),
        );
      }),
      this.bands.map(({ points, look, style }) => {
        // The seeds that had ended stay where they were, to the chart's edge.
        const held = [...points, [ticks.at(-1), ...points.at(-1).slice(1)]];
        const edge = (side) => held.map((point) => [x(point[0]).toFixed(1), y(point[side]).toFixed(1)]);
        return s(`path.band.${look}`, { style, d: `M${[...edge(1), ...edge(2).reverse()].join("L")}Z` });
      }),
      s("g.future", moving.map(shape)),
      this.lines.filter((line) => line.still).map(shape),
      this.past,
    );
    this.seek(this.tick);
  }

  seek(tick) {
    this.tick = tick;
    if (this.past) set(this.past, { width: tick >= this.last ? "100%" : this.x(tick + 0.45) });
  }
}

/** A short piece of a line, to say which is which. */
function swatch(look, style) {
  return s("svg.swatch", { viewBox: "0 0 28 10", "aria-hidden": "true" }, s(`path.line.${look}`, { style, d: "M1 5H27" }));
}

function bandSwatch(look) {
  return s("svg.swatch", { viewBox: "0 0 28 10", "aria-hidden": "true" }, s(`path.band.${look}`, { d: "M6 0H28V10H6Z" }));
}
