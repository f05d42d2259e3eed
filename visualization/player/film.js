// The film of a run. Where adoption is for good, that is each agent's tick of adoption.
// Under a rule with more `states`, it is also everyone's state in every tick.

const NOT_YET = -1;

function bytesOf(base64) {
  const letters = atob(base64);
  return new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
}

/** The whole numbers that `pack` in drawing/film.py wrote, or a plain list of them. */
function unpack(packed) {
  if (Array.isArray(packed)) return packed;
  const Numbers = { 1: Int8Array, 2: Int16Array, 4: Int32Array }[packed.width];
  return new Numbers(bytesOf(packed.data).buffer);
}

function runningTotals(counts) {
  let total = 0;
  return Array.from(counts, (count) => (total += count));
}

class Film {
  constructor(data) {
    Object.assign(this, data);
    this.ticks = unpack(data.ticks);
    this.size = this.ticks.length;
    this.isInnovator = new Uint8Array(this.size);
    for (const node of unpack(data.innovators)) this.isInnovator[node] = 1;
    this.counts = new Array(data.last + 1).fill(0);
    for (const tick of this.ticks) if (tick !== NOT_YET) this.counts[tick] += 1;
    this.totals = runningTotals(this.counts);
    this.ready = data.states && inflate(data.states.frames).then((bytes) => (this.frames = new Uint8Array(bytes)));
  }

  /** Each agent's state at this tick, as its position among `states.names`. */
  frame(tick) {
    return this.frames.subarray(tick * this.size, (tick + 1) * this.size);
  }

  /** The share who are in each state after the first, such as "A 41.0%". */
  stateShares(tick) {
    return this.shares.map(({ name, counts }) => `${name} ${percent(unpack(counts)[Math.min(tick, this.last)] / this.size)}`);
  }

  /** The share who have the product at this tick, and how the run ended if it has. */
  standing(tick) {
    const at = Math.min(tick, this.last);
    const adopted = this.shares?.filter((line) => line.adopted).reduce((sum, { counts }) => sum + unpack(counts)[at], 0);
    const share = percent((adopted ?? this.totals[at]) / this.size);
    return [share, tick >= this.last ? this.ending : ""];
  }
}

/** The bytes that Python's zlib packed. */
function inflate(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}
