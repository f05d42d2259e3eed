// The table of Bass fits, and the card that explains one agent.

const FIT_COLUMNS = [
  ["m", "The share of the market that adopts in the end"],
  ["p", "Coefficient of innovation"],
  ["q", "Coefficient of imitation"],
  ["R²", "How closely the Bass curve follows the run: 1 is exactly"],
  ["Takeoff", "The tick at which adoption accelerates most"],
];

class Fits {
  /** `send(request)` hears of { pin: true } and { unpin: position }. */
  constructor(send) {
    this.send = send;
    this.element = h("table.fits");
  }

  /** With `pinning`, each row ends in a button. Its `refusal` says why no more can be pinned. */
  show({ runs, pinning }) {
    const hadFocus = this.element.contains(document.activeElement);
    const title = runs.some((run) => run.shares) ? "Bass fit of first adoptions" : "Bass fit";
    const headings = FIT_COLUMNS.map(([name, title]) => h("th", { scope: "col", title }, name));
    fill(
      this.element,
      h("thead", h("tr", h("th", { scope: "col" }, title), headings, pinning && h("td"))),
      runs.map((run) => this.row(run, pinning)),
    );
    if (hadFocus) this.element.querySelector("button")?.focus();
  }

  row(run, pinning) {
    const { cells, note, caution } = run.fit;
    const name = run.name.replaceAll("= ", "=\u00a0");
    return h(
      caution ? "tbody.stalled" : "tbody",
      h(
        "tr",
        h("th", { scope: "row" }, h("div", swatch(run.look), h("span", { title: run.name }, name))),
        cells.map((cell) => h("td", cell)),
        note && h("td.no-fit", { colspan: FIT_COLUMNS.length - cells.length }, note),
        pinning && h("td", this.action(run, pinning)),
      ),
      caution && h("tr", h("td.caution", { colspan: FIT_COLUMNS.length + 1 }, caution)),
      run.replicates && this.spread(run.replicates),
    );
  }

  /** m, p and q over many seeds. */
  spread({ rows, note }) {
    return [
      rows.map(([name, ...cells]) => h("tr.spread", h("th", { scope: "row" }, name), cells.map((cell) => h("td", cell)))),
      note && h("tr.spread", h("td", { colspan: FIT_COLUMNS.length + 1 }, note)),
    ];
  }

  action({ pin, name }, { refusal }) {
    if (pin !== undefined) {
      const click = () => this.send({ unpin: pin });
      return h("button.icon", { type: "button", title: `Unpin ${name}`, "aria-label": "Unpin", click }, "×");
    }
    const keep = button("Pin", () => refusal || this.send({ pin: true }), ".small");
    set(keep, { "aria-label": "Pin this run", "aria-disabled": String(Boolean(refusal)) });
    set(keep, { title: refusal || "Keep this run beside the next" });
    return keep;
  }
}

/** `select(node)` moves to a contact, or with null closes the card. */
function agentCard({ title, verdict, contacts = [], tally, terms = [], caveat, tick }, select) {
  const dot = ({ node, label, adopter, state, colour }) => {
    const name = `${label}, ${state ?? (adopter ? "an adopter" : "not an adopter")}`;
    const style = state && `background: ${css(STATE_COLOURS[colour])}`;
    const attributes = { type: "button", title: name, "aria-label": name, style, click: () => select(node) };
    return h(adopter ? "button.adopter" : "button", attributes);
  };
  const close = h("button.icon", { type: "button", "aria-label": "Close", click: () => select(null) }, "×");
  return [
    h("header", h("h2", { title }, title), h("span.footnote", `at tick ${tick}`), close),
    h("p.verdict", verdict),
    h("div.contacts", contacts.map(dot), h("span", tally)),
    terms.length > 0 && h("table.terms", terms.map((term) => h("tr", term.map((cell) => h("td", cell))))),
    caveat && h("p.footnote", caveat),
  ];
}
