// Which square of the market is on show. All of a player's maps share one, so they move together.

const ZOOM_STEP = 3;
const CLOSEST = 8; // agents across

class Zoom {
  /** `focus()` gives the place to close in on, if there is one. `changed()` hears of each move. */
  constructor(focus, changed) {
    Object.assign(this, { focus, changed, columns: 0 });
    const step = (sign, label, direction) => {
      const control = button(sign, () => this.step(direction), ".small");
      set(control, { "aria-label": label, title: label });
      return control;
    };
    this.buttons = [step("−", "Zoom out", -1), step("+", "Zoom in", 1)];
    this.element = h("span.zoom", "Zoom", this.buttons);
  }

  /** Take on a market of this width. One as wide as the last stays zoomed as that was. */
  fit(columns) {
    set(this.element, { hidden: columns <= 1.5 * CLOSEST });
    if (columns !== this.columns) Object.assign(this, { columns, level: 0, span: columns, x: 0, y: 0 });
    this.moveTo(this.x, this.y);
  }

  /** Zoom in (1) or out (−1), with this place in the middle. */
  step(direction, [x, y] = this.focus() ?? [this.x + this.span / 2, this.y + this.span / 2]) {
    if (direction > 0 ? this.span <= CLOSEST : this.level === 0) return;
    this.level += direction;
    this.span = Math.max(CLOSEST, Math.round(this.columns / ZOOM_STEP ** this.level));
    this.moveTo(x - this.span / 2, y - this.span / 2);
  }

  /** Put the top left corner here, or as near as the market allows. */
  moveTo(x, y) {
    [this.x, this.y] = [x, y].map((at) => Math.round(Math.max(0, Math.min(at, this.columns - this.span))));
    set(this.buttons[0], { "aria-disabled": String(this.level === 0) });
    set(this.buttons[1], { "aria-disabled": String(this.span <= CLOSEST) });
    this.changed();
  }

  bringIntoView([x, y]) {
    const outside = (at, from) => at < from || at >= from + this.span;
    if (outside(x, this.x) || outside(y, this.y)) this.moveTo(x - this.span / 2, y - this.span / 2);
  }

  /** Let a drag on this picture move the square, and the keys + and − zoom it. */
  listenTo(svg) {
    let grip = null;
    const drag = ({ clientX, clientY, buttons }) => {
      if (!grip || !buttons || !this.level) return;
      const [right, down, scale] = [clientX - grip.clientX, clientY - grip.clientY, svg.getScreenCTM().a];
      grip.moved ||= Math.hypot(right, down) > 5;
      if (grip.moved) this.moveTo(grip.x - right / scale, grip.y - down / scale);
    };
    set(svg, {
      pointerdown: ({ clientX, clientY, pointerId }) => {
        grip = { clientX, clientY, x: this.x, y: this.y };
        svg.setPointerCapture(pointerId);
      },
      pointermove: drag,
      click: (click) => grip?.moved && click.stopImmediatePropagation(), // a drag chooses nobody
      keydown: ({ key, ctrlKey, metaKey }) => {
        const direction = { "+": 1, "=": 1, "-": -1 }[key];
        if (direction && !ctrlKey && !metaKey) this.step(direction);
      },
    });
  }
}
