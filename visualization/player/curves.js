// The two charts beside a market: how many have adopted, and how many are new in each tick.

/** A run's lines of shares. With several, each has its state's colour, and the run's dashes. */
function shareLines({ shares, counts, size, look, ticks }) {
  const line = (totals) => ({ points: Array.from(totals, (total, tick) => [tick, (100 * total) / size]), look, still: !ticks });
  const ever = line(runningTotals(unpack(counts)));
  if (!shares) return { lines: [ever] };
  const lines = shares.map(({ name, colour, counts }) => {
    const style = shares.length > 1 && `color: ${css(STATE_COLOURS[colour])}`;
    return { ...line(unpack(counts)), name, style };
  });
  return { lines, ever: { ...ever, name: "ever adopted", look: "ever" } };
}

/** It draws runs that have `counts` and a `size`. Those with no `ticks` are pinned, and stay still. */
class Curves {
  constructor() {
    this.shares = new Chart("Adopters (%)");
    this.news = new Chart("New adopters per tick");
    this.element = h("div.curves", this.shares.element, this.news.element);
  }

  /** The first run is the one in front. Its Bass fit is drawn, or with more states, who has ever adopted. */
  show(runs) {
    const [front] = runs;
    const drawn = runs.map(shareLines);
    const bands = runs.flatMap(({ replicates }, run) =>
      (replicates?.bands ?? []).map((points, line) => ({ ...drawn[run].lines[line], points })),
    );
    const last = Math.max(0, ...runs.map((run) => run.last), ...bands.map(({ points }) => points.at(-1)[0]));
    const changes = runs.filter((run) => run.ticks).flatMap((run) =>
      run.changes.map((change) => ({ ...change, look: `change.${run.look}` })),
    );
    const ever = drawn[0]?.ever;
    const fit = !ever && front?.fit.line && { points: front.fit.line, look: "bass", name: "Bass fit" };
    const takeoff = fit && front.fit.takeoff && { tick: front.fit.takeoff, label: "takeoff", look: "takeoff" };
    if (front?.ticks && !ever) drawn[0].lines[0].dots = true;

    const named = ever ? [...drawn[0].lines, ever] : [fit].filter(Boolean);
    const key = named.map(({ look, style, name }) => h("span", swatch(look, style), name));
    fill(this.shares.key, key, bands.length > 0 && h("span", bandSwatch(bands[0].look), "20 seeds"));
    this.shares.key.classList.toggle("of-fit", !ever);
    this.shares.rename(ever ? "In each state (%)" : "Adopters (%)");
    this.news.rename(ever ? "First adoptions per tick" : "New adopters per tick");

    const shares = [ever, ...drawn.flatMap(({ lines }) => lines).reverse(), fit].filter(Boolean);
    this.shares.show({ lines: shares, marks: changes, bands, last, top: 100 });
    const news = runs.map((run) => ({
      points: Array.from(unpack(run.counts), (count, tick) => [tick, count]),
      look: run.look,
      still: !run.ticks,
      bars: run === front && Boolean(run.ticks),
    }));
    this.news.show({ lines: news.reverse(), marks: takeoff ? [takeoff] : [], last });
  }

  seek(tick) {
    this.shares.seek(tick);
    this.news.seek(tick);
  }
}
