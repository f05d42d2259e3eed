<template>
  <div class="market">
    <svg :viewBox="`0 0 ${drawing.columns} ${drawing.columns}`" tabindex="0" role="img"
         aria-label="The market. Click an agent, or move with the arrow keys."
         @click="pick" @keydown="move">
      <image v-if="typeof paint === 'string'" :href="paint"
             :width="drawing.columns" :height="drawing.columns"/>
      <path v-if="!drawing.dots && drawing.columns <= 50" class="cell-borders" :d="borders"/>
      <path v-if="drawing.dots || showRewired" :class="drawing.dots ? 'links' : 'rewired'"
            :d="lines(drawing.links)"/>
      <path v-if="marked" class="contact-links" :d="lines(contactLinks)"/>
      <circle v-for="(dot, node) in drawing.dots || []" :key="node" class="dot"
              :cx="dot[0]" :cy="dot[1]" :r="radius" :fill="paint[node]"/>
      <text v-for="(label, node) in drawing.labels" :key="'label' + node"
            y="23" :transform="`translate(${place(node)}) scale(${radius / 9.5})`">{{ label }}</text>
      <template v-if="marked">
        <circle v-for="ring in ['halo', 'ring']" :key="ring" :class="ring"
                :cx="place(marked.node)[0]" :cy="place(marked.node)[1]"
                :r="drawing.dots ? 1.5 * radius : Math.max(0.4, drawing.columns / 55)"/>
      </template>
    </svg>
    <div class="legend">
      <span><b :style="{ background: colours.waiting }"></b>Not yet</span>
      <span title="Pale until advertising reaches them">
        <b :style="{ background: `linear-gradient(90deg, ${colours.waiting_innovator} 50%, ${colours.innovator} 50%)` }"></b>Innovator
      </span>
      <span>
        <b class="ramp" :style="{ background: `linear-gradient(90deg, ${colours.early}, ${colours.late})` }"></b>Adopted early to late
      </span>
      <span><b :style="{ background: colours.newest }"></b>Just adopted</span>
      <label v-if="drawing.rewired">
        <input v-model="showRewired" type="checkbox">Rewired links
      </label>
    </div>
    <div class="footnote">{{ footnote }}</div>
  </div>
</template>

<script>
module.exports = {
  data() {
    return { showRewired: false, radius: 0.17 };
  },
  computed: {
    borders() {
      const end = this.drawing.columns;
      return Array.from({ length: end + 1 }, (_, i) => `M${i} 0V${end}M0 ${i}H${end}`).join("");
    },
    contactLinks() {
      const { node, contacts } = this.marked;
      const [x, y] = this.place(node);
      const isBeside = ([u, v]) => !this.drawing.dots && Math.hypot(u - x, v - y) < 1.5;
      // Lines to the cells next door would only hide them.
      return contacts.filter((other) => !isBeside(this.place(other))).map((other) => [other, node]);
    },
    footnote() {
      const { dots, links, rewired, directed } = this.drawing;
      if (dots) return directed ? "An arrow points at the agent who is influenced." : "";
      if (rewired === null) return "Too large for dots and lines: a square's place means nothing.";
      if (!this.showRewired || !rewired) return "";
      return `Showing ${links.length} of ${rewired.toLocaleString("en")} rewired links.`;
    },
  },
  methods: {
    place(node) {
      const { dots, columns } = this.drawing;
      if (dots) return dots[node] || [0, 0];
      return [(node % columns) + 0.5, Math.floor(node / columns) + 0.5];
    },
    lines(pairs) {
      return pairs.map(([tail, head]) => this.line(this.place(tail), this.place(head))).join("");
    },
    line([x0, y0], [x1, y1]) {
      const shaft = `M${x0} ${y0}L${x1} ${y1}`;
      if (!this.drawing.directed || !this.drawing.dots) return shaft;
      const angle = Math.atan2(y1 - y0, x1 - x0);
      const back = (length, turn) =>
        `${x1 - length * this.radius * Math.cos(angle + turn)} ` +
        `${y1 - length * this.radius * Math.sin(angle + turn)}`;
      return `${shaft}M${back(1.9, 0.2)}L${back(1, 0)}L${back(1.9, -0.2)}`;
    },
    pick(click) {
      const { dots, columns } = this.drawing;
      const toDrawing = click.currentTarget.getScreenCTM().inverse();
      const { x, y } = new DOMPoint(click.clientX, click.clientY).matrixTransform(toDrawing);
      if (dots) {
        const distances = dots.map((dot) => Math.hypot(dot[0] - x, dot[1] - y));
        const nearest = Math.min(...distances);
        this.select(nearest < 3 * this.radius ? distances.indexOf(nearest) : null);
      } else {
        const inside = Math.min(x, y) >= 0 && Math.max(x, y) < columns;
        this.select(inside ? Math.floor(y) * columns + Math.floor(x) : null);
      }
    },
    move(key) {
      const row = this.drawing.dots ? 1 : this.drawing.columns;
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -row, ArrowDown: row }[key.key];
      if (key.key === "Escape") this.select(null);
      if (!step) return;
      key.preventDefault();
      this.select(this.marked ? this.marked.node + step : 0);
    },
  },
};
</script>
