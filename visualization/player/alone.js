// An agent's card for the exported lessons, which have no server to ask.
// A test holds these cards against the server's, so keep to the words of drawing/card.py.

const TIE = 1e-9;

/** Four significant digits, as Python writes them. */
function figure(value, { digits = 4, signed = false } = {}) {
  const rounded = Number(value.toPrecision(digits));
  const text = Math.abs(rounded) < 1e-4 && rounded ? rounded.toExponential().replace(/e-(\d)$/, "e-0$1") : String(rounded);
  return (signed && value > 0 ? "+" : "") + text.replace("-", "−");
}

/** The two rows that `pack_links` in drawing/film.py wrote, as each agent's contacts. */
async function contactsIn(film) {
  const numbers = new Int32Array(await inflate(film.links));
  const contacts = Array.from({ length: film.size }, () => []);
  const spans = numbers.subarray(numbers.length / 2);
  runningTotals(numbers.subarray(0, spans.length)).forEach((tail, link) => {
    contacts[tail].push(tail + spans[link]);
    contacts[tail + spans[link]].push(tail);
  });
  return contacts.map((linked) => linked.sort((a, b) => a - b));
}

async function cardAlone(film, node, tick) {
  const linked = (await (film.contacts ??= contactsIn(film)))[node];
  if (film.states) return stateCard(film, node, tick, linked);
  const adoptedAt = film.ticks[node] !== NOT_YET && film.ticks[node] <= tick ? film.ticks[node] : null;
  const decidesAt = adoptedAt ?? tick + 1;
  const isSeen = (other) => film.ticks[other] !== NOT_YET && film.ticks[other] < decidesAt;
  const contacts = linked
    .map((other) => ({ node: other, label: `Contact ${other}`, adopter: isSeen(other) }))
    .sort((one, other) => other.adopter - one.adopter);
  const count = linked.filter(isSeen).length;
  const tally = `${count} of ${linked.length} contacts ${adoptedAt === null ? "have adopted" : "had adopted before it"}`;
  if (film.isInnovator[node]) {
    const verdict = adoptedAt === null
      ? `Will adopt at tick ${film.ticks[node]}, when advertising reaches it.`
      : `Adopted at tick ${adoptedAt}, on its own. An innovator ignores its contacts.`;
    return { title: `Innovator ${node}`, verdict, tally, contacts, linked };
  }
  const alongside = linked.filter((other) => film.ticks[other] === adoptedAt).length;
  if (alongside && film.activation === "random") {
    return {
      title: `Imitator ${node}`,
      verdict: `Adopted at tick ${adoptedAt}, when its turn came.`,
      tally: `${count} of ${linked.length} contacts had adopted before that tick, and ${alongside} did in it`,
      caveat: "It also saw those whose turn came before its own.",
      contacts,
      linked,
    };
  }
  if (film.rule !== "utility") {
    const verdict = adoptedAt === null ? "Has not adopted." : `Adopted at tick ${adoptedAt}.`;
    return { title: `Imitator ${node}`, verdict, tally, contacts, linked };
  }
  const taste = valuesAt(film, decidesAt);
  if (taste.delta_u.data) taste.delta_u = new Float64Array(bytesOf(taste.delta_u.data).buffer)[node];
  const { share, ...words } = weigh(taste, count, linked.length, adoptedAt);
  return { title: `Imitator ${node}`, tally: `${tally}: ν = ${figure(share)}`, contacts, linked, ...words };
}

// The chances of moving, under the lessons' rules with more states. See model/rules.py.
const CHANCES = {
  churn: ({ spontaneous, influence, leaving }, state, share) =>
    state === "adopted" ? { waiting: leaving } : { adopted: 1 - (1 - spontaneous) * (1 - influence * share("adopted")) },
  rivals({ value_a, value_b, temperature }, _, share) {
    const values = Object.entries({ waiting: 0, A: value_a, B: value_b });
    const pulls = values.map(([state, value]) => Math.exp((share(state) + value) / temperature));
    return Object.fromEntries(values.map(([state], i) => [state, pulls[i] / pulls.reduce((sum, pull) => sum + pull)]));
  },
};

async function stateCard(film, node, tick, linked) {
  await film.ready;
  const [frame, { names, colours }] = [film.frame(tick), film.states];
  const contacts = [...linked]
    .sort((one, other) => frame[other] - frame[one])
    .map((other) => ({ node: other, label: `Contact ${other}`, state: names[frame[other]], colour: colours[frame[other]] }));
  const count = (name) => contacts.filter(({ state }) => state === name).length;
  const counts = [...names].reverse().filter(count).map((name) => `${count(name)} ${name}`);
  const state = names[frame[node]];
  const card = { title: `Imitator ${node}`, verdict: `Its state is ${state}.`, tally: `Contacts: ${counts.join(", ") || "none"}`, contacts, linked };
  if (film.isInnovator[node]) {
    const outlook = frame[node] ? "An innovator keeps what it has adopted." : `Will adopt at tick ${film.ticks[node]}, when advertising reaches it.`;
    return { ...card, title: `Innovator ${node}`, verdict: `${card.verdict} ${outlook}` };
  }
  const chances = CHANCES[film.rule]?.(valuesAt(film, tick + 1), state, (name) => count(name) / Math.max(linked.length, 1));
  if (!chances) return card;
  const moves = Object.entries(chances).filter(([to, chance]) => to !== state && chance);
  const stay = moves.reduce((rest, [, chance]) => rest - chance, 1);
  const terms = [...moves.map(([to, chance]) => [`Move to ${to}`, figure(chance)]), [`Stay ${state}`, figure(stay)]];
  return { ...card, verdict: `${card.verdict} Its chances in the next tick:`, terms };
}

const valuesAt = (film, tick) => ({ ...film.stages.findLast(({ from }) => from <= tick) });

/** The paper's rule, for someone with `count` adopters `among` their contacts. */
function weigh({ alpha, delta_u, temperature }, count, among, adoptedAt) {
  const own = (1 - alpha) * delta_u;
  const social = (adopters) => alpha * ((2 * adopters) / Math.max(among, 1) - 1);
  const gainWith = (adopters) => (Math.abs(social(adopters) + own) < TIE ? 0 : social(adopters) + own);
  const [share, gain] = [count / Math.max(among, 1), gainWith(count)];
  const more = Array.from({ length: among - count + 1 }, (_, i) => gainWith(count + i) > 0).indexOf(true);
  const chance = figure(1 / (1 + Math.exp(-gain / temperature)), { digits: 3 }).replace("−", "-");
  const waits = gain === 0 ? "Has not adopted: a tie is no adoption." : "Has not adopted.";

  let verdict = `${waits} It needs ${more} more contact${more > 1 ? "s" : ""} to adopt.`;
  if (adoptedAt !== null) {
    const reason = share ? "because ΔU was above zero" : "on its own taste, with no contact to follow";
    verdict = `Adopted at tick ${adoptedAt}, ${temperature ? `by its own rule, which gave it a chance of ${chance}` : reason}.`;
  } else if (temperature) verdict = `Has a chance of ${chance} of adopting in the next tick.`;
  else if (more === 0) verdict = "Will adopt in the next tick.";
  else if (!among) verdict = `${waits} It has no contacts to persuade it.`;
  else if (more < 0) verdict = `${waits} Even all of its contacts together are not enough.`;

  const signed = (value) => figure(value, { signed: true });
  const terms = [
    ["Contacts", "α(2ν − 1)", `${figure(alpha)} × (2 × ${figure(share)} − 1)`, signed(social(count))],
    ["Own taste", "(1 − α)Δu", `(1 − ${figure(alpha)}) × ${figure(delta_u)}`, signed(own)],
    ["Gain", "ΔU", "adopts if above 0", signed(gain)],
  ];
  return { share, verdict, terms, caveat: temperature ? "This agent's rule is not the paper's. ΔU is for comparison." : "" };
}
