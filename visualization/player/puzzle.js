// Choose the innovators and watch. The model has played every possible choice beforehand.

class Puzzle {
  /** `tell(text, won)` hears what to say to the visitor. */
  constructor({ drawing, runs, picks, names, solution, engine }, tell) {
    Object.assign(this, { drawing, runs, picks, names, solution, engine, tell, chosen: [] });
    this.player = new Player(({ choose }) => this.toggle(choose), { layout: "puzzle", ended: () => this.judge() });
    this.player.speed.value = "Slow";
    this.element = this.player.element;
    this.choose([]);
  }

  toggle(node) {
    const others = this.chosen.filter((other) => other !== node);
    // One too many takes the place of the first.
    this.choose(others.length < this.chosen.length ? others : [...others, node].slice(-this.picks));
  }

  choose(chosen) {
    const { drawing, names, engine, player } = this;
    this.chosen = chosen;
    this.run = this.runs[[...chosen].sort((a, b) => a - b)];
    const ticks = this.run ?? names.map((_, node) => (chosen.includes(node) ? 0 : NOT_YET));
    const ending = this.run ? (ticks.includes(NOT_YET) ? "Stalled" : "Finished") : "";
    const film = { name: "the puzzle", drawing, engine, ticks, innovators: chosen, last: Math.max(0, ...ticks) };
    const listed = chosen.map((node) => names[node]).join(", ");
    this.tell(chosen.length ? `Chosen: ${listed}.` : "Nobody is chosen yet.", false);
    player.pause();
    player.show({ films: [{ ...film, ending }] });
    if (this.run) player.play();
  }

  judge() {
    if (!this.run) return;
    const won = this.run.filter((tick) => tick !== NOT_YET).length;
    const all = won === this.names.length;
    const team = this.chosen.map((node) => this.names[node]).join(", ");
    this.tell(all ? `${team} win everyone.` : `${team} win ${won} of ${this.names.length}. Try others.`, all);
  }
}
