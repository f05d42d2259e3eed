// The Bass curve with p and q to drag, over the dots of a simulated run.

const bassCurve = (t, p, q) => (1 - Math.exp(-(p + q) * t)) / (1 + (q / p) * Math.exp(-(p + q) * t));

function bassBoard({ equation, terms, observed, start, best }) {
  const last = observed.length - 1;
  const [shares, rates] = [new Chart("Adopters, F (%)"), new Chart("New adopters per tick (%)")];
  fill(shares.key, swatch("observed.dots"), "Simulated run", swatch("run0"), "Bass curve");
  const readout = h("p.readout", { role: "status" });
  const slider = (name, label, min, max, step) => {
    const input = h("input", { id: name, type: "range", min, max, step, value: start[name], input: () => draw() });
    const output = h("span.value");
    return { input, output, element: h("div.dial", h("label", { for: name }, label), input, output) };
  };
  const dials = { p: slider("p", "p, from outside", 0.0005, 0.1, 0.0005), q: slider("q", "q, word of mouth", 0, 1, 0.005) };

  function draw() {
    const [p, q] = [dials.p, dials.q].map(({ input }) => Number(input.value));
    fill(dials.p.output, p.toFixed(4));
    fill(dials.q.output, q.toFixed(3));
    const mean = observed.reduce((sum, share) => sum + share) / observed.length;
    const squares = (expected) => observed.reduce((sum, share, t) => sum + (share - expected(t)) ** 2, 0);
    const r2 = 1 - squares((t) => bassCurve(t, p, q)) / squares(() => mean);
    const takeoff = Math.log(q / ((2 + Math.sqrt(3)) * p)) / (p + q);
    fill(readout, `R² = ${r2.toFixed(4).replace("-", "−")} · takeoff ${takeoff > 0 ? `at tick ${takeoff.toFixed(1)}` : "none"}`);

    const times = Array.from({ length: 4 * last + 1 }, (_, i) => i / 4);
    const line = (value) => ({ look: "run0", points: times.map((t) => [t, 100 * value(bassCurve(t, p, q))]) });
    const dots = (points) => ({ look: "observed", dots: true, points: points.map(([t, y]) => [t, 100 * y]) });
    const gains = observed.slice(1).map((share, t) => [t + 0.5, share - observed[t]]);
    const marks = takeoff > 0 ? [{ tick: takeoff, label: "takeoff", look: "takeoff" }] : [];
    shares.show({ lines: [dots([...observed.entries()]), line((F) => F)], last, top: 100 });
    rates.show({ lines: [dots(gains), line((F) => (p + q * F) * (1 - F))], marks, last });
  }

  const fit = button("Show the best fit", () => {
    for (const name in dials) dials[name].input.value = best[name];
    draw();
  });
  draw();
  return h(
    "section.card.board",
    h("p.formula", equation),
    glossary(terms),
    h("div.dials", dials.p.element, dials.q.element),
    h("div.heading", readout, fit),
    h("div.curves", shares.element, rates.element),
  );
}
