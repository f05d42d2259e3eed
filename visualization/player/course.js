// The lessons: predict, watch, and read why.

const progress = new Map(); // by lesson, so that it outlasts a visit to another page of the app

class Course {
  /** `send(request)` hears of { lesson: slug }, { simulate: true } and the player's { explain }. */
  constructor(send) {
    this.send = send;
    this.menu = h("select", { id: "lesson", change: () => send({ lesson: this.menu.value }) });
    this.notes = h("div.messages", { role: "alert" });
    this.text = h("div.lesson-text");
    this.verdict = h("div.answer", { "aria-live": "polite" });
    this.actions = h("div.buttons");
    this.aside = h("section.card.lesson", { "aria-label": "Lesson" }, h("label.menu", "Lesson", this.menu));
    this.aside.append(this.notes, this.text, this.verdict, this.actions);
    this.element = h("div.page.lessons");
  }

  show({ contents, lesson, notes = [], withServer }) {
    if (String(notes) !== this.said) fill(this.notes, notes.map((note) => h("div.message.note", note)));
    this.said = String(notes);
    if (lesson.slug === this.lesson?.slug) return;
    if (!progress.has(lesson.slug)) progress.set(lesson.slug, {});
    const [state, hadFocus] = [progress.get(lesson.slug), this.actions.contains(document.activeElement)];
    const next = contents[contents.findIndex(({ slug }) => slug === lesson.slug) + 1];
    Object.assign(this, { lesson, state, next, withServer, player: null });
    fill(this.menu, contents.map(({ slug, title }, i) => h("option", { value: slug }, `${i + 1}. ${title}`)));
    this.menu.value = lesson.slug;

    this.options = lesson.options.map((option) =>
      button(option, () => {
        if (!state.told) state.guess = option;
        this.markOptions();
      }),
    );
    this.outcome = h("p.outcome", { role: "status" });
    fill(
      this.text,
      h("h2.unseen", lesson.title),
      h("p", lesson.setting),
      h("p.question", { id: "question" }, lesson.question),
      h("div.options", { role: "group", "aria-labelledby": "question" }, this.options),
      this.outcome,
    );
    fill(this.verdict);
    this.markOptions();
    this.start();
    if (state.told) this.tell();
    if (hadFocus) this.menu.focus();
  }

  start() {
    const { lesson, state } = this;
    if (lesson.bass) {
      this.stage(bassBoard(lesson.bass));
      fill(this.actions, button("Show the answer", () => this.tell(), ".main"));
    } else if (lesson.puzzle) {
      const puzzle = new Puzzle(lesson.puzzle, (text, won) => {
        fill(this.outcome, text);
        if (won) this.tell();
      });
      this.stage(puzzle.element);
      fill(this.actions, button("Show the best answer", () => puzzle.choose(puzzle.solution)));
    } else if (state.told) {
      this.load();
    } else {
      this.stage(primerCard(lesson.primer));
      fill(this.actions, button("Load and play", () => this.loadAndPlay(), ".main"));
    }
  }

  stage(element) {
    if (!this.aside.parentNode) this.element.append(this.aside);
    this.aside.nextSibling?.remove();
    this.element.append(element);
  }

  load() {
    this.player = new Player(this.send, { layout: "pair", ended: () => this.tell() });
    this.player.element.classList.add("untold");
    this.stage(this.player.element);
    this.player.show({ films: this.lesson.films });
    if (this.player.last > 150) this.player.speed.value = "Fast";
  }

  loadAndPlay() {
    this.load();
    this.player.play();
    this.player.playButton.focus();
    this.player.element.scrollIntoView({ block: "start" });
    fill(this.actions, h("p.footnote", "The explanation appears when both runs have ended."));
  }

  /** Give the answer and its reasons. */
  tell() {
    const { lesson, state, next } = this;
    this.player?.element.classList.remove("untold");
    if (this.verdict.firstChild) return;
    state.told = true;
    const judged = state.guess === lesson.answer ? "As you predicted" : "Not as you predicted";
    const heading = h("h3", { tabindex: -1 }, state.guess ? judged : "What happens");
    const hadFocus = this.actions.contains(document.activeElement);
    fill(this.verdict, heading, lesson.explanation.map((paragraph) => h("p", paragraph)));
    fill(
      this.actions,
      next && button("Next lesson", () => this.send({ lesson: next.slug }), ".main"),
      this.withServer && lesson.films && button("Open in Simulate", () => this.send({ simulate: true })),
    );
    this.markOptions();
    if (hadFocus) heading.focus();
    // Only this card scrolls: on a phone, the page stays with the maps and offers the way here.
    this.aside.scrollTop = this.aside.scrollHeight;
    const read = () => (heading.focus(), heading.scrollIntoView());
    this.element.querySelector(".legend")?.after(button("Read why", read, ".main.on-phone"));
  }

  markOptions() {
    const { lesson, state } = this;
    lesson.options.forEach((option, i) => {
      const right = Boolean(state.told) && option === lesson.answer;
      set(this.options[i], { "aria-pressed": String(option === state.guess), "aria-disabled": String(Boolean(state.told)) });
      this.options[i].classList.toggle("right", right);
      fill(this.options[i], option, right && h("b", { role: "img", "aria-label": "the right answer" }, "✓"));
    });
  }

  answer(card) {
    this.player?.answer(card);
  }

  /** Answer { explain } from the film alone. */
  async answerAlone(question) {
    const card = await cardAlone(this.player.films[question.film], question.node, question.tick);
    this.answer({ ...card, ...question });
  }
}

function primerCard({ terms, formula, file, code }) {
  return h(
    "section.card.primer",
    { tabindex: 0, "aria-label": "The model" },
    h("h2", "Predict first, then press Load and play"),
    h("p", "This is the whole model. Everything you will see follows from it."),
    glossary(terms),
    h("p.formula", formula),
    h("p", `The code, in ${file}:`),
    h("pre", code),
  );
}
