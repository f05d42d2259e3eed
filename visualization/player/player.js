// Play, pause, step and scrub one or two films. None of that needs a server.

const SPEEDS = { Slow: 1.6, Normal: 8, Fast: 30, Fastest: 60 }; // ticks a second
const LONGEST_AT_FASTEST = 5; // seconds
const REST = 150; // milliseconds on one tick before the chosen agent is asked about again

let questions = 0; // each has a number, since an answer that equals the last would not be sent

class Player {
  /**
   * `send(request)` hears of what only the player's owner can do:
   * { explain: { film, node, tick, number } }, which it answers through `answer`, { choose: node },
   * { replicate: true }, and the requests of `Fits`. `ended()` hears that the last tick is on show.
   */
  constructor(send, { ended = () => {}, layout = "single" } = {}) {
    Object.assign(this, { send, ended, layout, films: [], markets: [], tick: 0, last: 0 });
    this.choosing = layout === "puzzle";
    this.selected = null;

    const go = (to) => () => (this.pause(), this.seek(to()));
    this.playButton = button("Play", () => (this.playing ? this.pause() : this.play()), ".main.play");
    const speeds = Object.keys(SPEEDS).map((name) => h("option", { selected: name === "Normal" }, name));
    this.speed = h("select", { "aria-label": "Speed" }, speeds);
    this.scrubber = h("input.scrubber", { type: "range", min: 0, "aria-label": "Tick" });
    this.scrubber.addEventListener("input", go(() => Number(this.scrubber.value)));
    this.status = h("div.status", { role: "status" });
    this.transport = h(
      "fieldset.transport",
      { "aria-label": "Playback" },
      this.playButton,
      button("Back", go(() => this.tick - 1)),
      button("Step", go(() => this.tick + 1)),
      button("Reset", go(() => 0)),
      this.speed,
      this.status,
      this.scrubber,
    );

    this.maps = h("div.maps");
    this.error = h("div.no-market", { role: "alert" });
    this.rewired = checkbox("Rewired links", (on) => this.element.classList.toggle("show-rewired", on));
    const chooser = checkbox("Clicks choose innovators", (on) => ((this.choosing = on), this.select(null)));
    const focus = () => this.markets.filter(({ marked }) => marked !== null).map((m) => m.place(m.marked))[0];
    this.zoom = new Zoom(focus, () => this.markets.forEach((market) => market.frame()));
    this.keys = h("div.keys");
    this.footnote = h("p.footnote");
    this.curves = new Curves();
    this.fits = new Fits(send);
    this.seeds = button("Run 20 seeds", () => send({ replicate: true }), ".small.seeds");
    set(this.seeds, { title: "Run these settings on this seed and the next 19, to see how much is chance" });
    if (layout === "single") this.curves.shares.key.after(this.seeds);
    this.messages = h("div.messages", { role: "status" });
    this.card = h("section.card.inspector", { "aria-live": "polite" });
    this.element = h(
      `div.stage.${layout}`,
      h(
        "section.card.market-card",
        this.transport,
        this.maps,
        this.error,
        h("div.legend", this.keys, this.zoom.element, this.rewired, layout === "single" && chooser),
        this.footnote,
      ),
      layout === "single" && h("div.column", h("section.card.chart-card", this.curves.element, this.fits.element), this.messages, this.card),
      layout === "pair" && [h("section.card.chart-card", this.curves.element), h("div.column", h("section.card", this.fits.element), this.card)],
    );
    this.select(null);
  }

  /** New films start from tick 0, and Play carries on. The last film is the one in front. */
  show({ id, films, pins = [], pinning, replicates, error = "", notes = [] }) {
    const isNew = id === undefined || id !== this.id;
    if (isNew) this.load(films);
    Object.assign(this, { id, notes });
    films.forEach((film, i) => (this.films[i].name = film.name)); // names follow the pins
    if (replicates !== undefined && films.length) this.films[0].replicates = replicates;
    const runs = [...[...this.films].reverse(), ...pins];
    if (this.layout !== "puzzle") {
      this.curves.show(runs);
      this.fits.show({ runs, pinning });
      set(this.seeds, { hidden: !films.length || Boolean(replicates) });
    }
    fill(this.error, error && h("div.message.mistake", error));
    this.seek(isNew ? 0 : this.tick);
  }

  load(films) {
    const sizes = String(this.films.map((film) => film.size));
    const [hadFocus, marked] = [this.maps.contains(document.activeElement), this.markets[0]?.marked];
    this.films = films.map((data) => new Film(data));
    this.markets = this.films.map((film, i) => new Market(film, this.zoom, (node, pressed) => this.point(i, node, pressed)));
    if (films.length) this.zoom.fit(films[0].drawing.columns);
    this.last = Math.max(0, ...films.map((film) => film.last));
    this.askedAt = null;
    fill(this.keys, legend(films.at(-1)?.states));
    fill(this.maps, this.markets.map((market) => market.element));
    const differ = new Set(films.map((film) => film.engine)).size > 1;
    const remarks = films.flatMap((film, i) => [differ && ["Left:", "Right:"][i], film.engine, film.drawing.note]);
    fill(this.footnote, [...new Set(remarks)].filter(Boolean).join(" "));
    const { rewired, links } = films.at(-1)?.drawing ?? {};
    if (rewired) this.footnote.append(h("span.sample", ` Showing ${links.length} of ${whole(rewired)} rewired links.`));
    set(this.scrubber, { max: this.last });
    set(this.transport, { disabled: !films.length });
    set(this.rewired, { hidden: !rewired });
    if (!films.length) this.pause();
    if (sizes !== String(this.films.map((film) => film.size))) this.select(null);
    else this.markets[0]?.mark(marked);
    if (hadFocus) this.markets[0]?.svg.focus();
  }

  play() {
    if (this.tick >= this.last) this.seek(0);
    if (this.playing) return;
    this.setPlaying(true);
    let [due, before] = [1, performance.now()]; // the first tick comes at once
    const frame = (now) => {
      const quickened = this.speed.value === "Fastest" ? this.last / LONGEST_AT_FASTEST : 0;
      // A hidden page gets no frames, and must not jump ahead when it shows again.
      due += Math.min(Math.max(now - before, 0) / 1000, 0.1) * Math.max(SPEEDS[this.speed.value], quickened);
      before = now;
      this.frame = requestAnimationFrame(frame);
      if (due >= 1) this.seek(this.tick + Math.floor(due));
      due %= 1;
      if (this.tick >= this.last || !this.element.isConnected) this.pause();
    };
    this.frame = requestAnimationFrame(frame);
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.setPlaying(false);
    this.askAtRest();
  }

  setPlaying(playing) {
    this.playing = playing;
    fill(this.playButton, playing ? "Pause" : "Play");
    set(this.status, { "aria-busy": String(playing) }); // or a screen reader would call out each tick
  }

  seek(to) {
    const tick = (this.tick = Math.max(0, Math.min(to, this.last)));
    const [front, atEnd] = [this.films.at(-1), tick === this.last];
    this.scrubber.value = tick;
    this.curves.seek(tick);
    for (const { film, caption } of this.layout === "pair" ? this.markets : []) {
      const standing = film.states ? film.stateShares(tick) : film.standing(tick);
      const name = film.name.replaceAll("= ", "=\u00a0");
      fill(caption, h("b", swatch(film.look), name), h("span", film.needs), standing.map((text) => h("span", text)));
    }
    for (const market of this.markets) market.paint(tick);
    const share = front && this.layout !== "pair" ? ` · ${front.standing(tick)[0]}` : "";
    fill(this.status, front ? `Tick ${tick}${share}` : "No market", atEnd && front?.ending && `\n${front.ending}`);
    const notes = [atEnd && front?.stall, ...this.notes].filter(Boolean);
    if (String(notes) !== this.said) fill(this.messages, notes.map((note) => h("div.message.note", note)));
    this.said = String(notes);
    this.askAtRest();
    if (atEnd && front) this.ended();
  }

  point(film, node, pressed) {
    if (!this.choosing) return this.select(node, film);
    this.markets[film].mark(node);
    if (node !== null) this.zoom.bringIntoView(this.markets[film].place(node));
    if (pressed && node !== null) this.send({ choose: node });
  }

  /** Choose the agent to explain, or nobody. */
  select(node, film = this.selected?.film) {
    this.selected = node === null ? null : { film, node };
    this.markets.forEach((market, i) => market.mark(i === film ? node : null));
    if (this.selected) {
      this.zoom.bringIntoView(this.markets[film].place(node));
      return this.ask();
    }
    const hint = this.choosing
      ? "Click agents to make them the innovators. A second click takes one off the list."
      : "Click an agent to see how it decides. Zoom in to pick one out, and drag to move.";
    this.card.classList.remove("stale");
    fill(this.card, h("p.hint", hint));
  }

  ask() {
    this.askedAt = this.tick;
    const tick = Math.min(this.tick, this.films[this.selected.film].last);
    this.send({ explain: { ...this.selected, tick, number: ++questions } });
  }

  askAtRest() {
    clearTimeout(this.resting);
    if (!this.selected || this.askedAt === this.tick) return;
    this.card.classList.add("stale");
    this.askedAt = null;
    if (!this.playing) this.resting = setTimeout(() => this.selected && this.ask(), REST);
  }

  /** Show a card, unless it has been closed, or another has been asked for since. */
  answer(card) {
    if (!this.selected || card.number !== questions) return;
    const market = this.markets[card.film];
    if (this.card.contains(document.activeElement)) market.svg.focus();
    this.card.classList.toggle("stale", card.tick !== Math.min(this.tick, market.film.last));
    fill(this.card, agentCard(card, (node) => this.select(node)));
    market.mark(card.node, card.linked);
  }
}
