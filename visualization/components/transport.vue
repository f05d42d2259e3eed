<template>
  <div class="transport">
    <template v-if="!hurry">
      <v-btn depressed color="primary" class="play" :disabled="!can_advance" @click="toggle">
        <v-icon left>{{ playing ? "mdi-pause" : "mdi-play" }}</v-icon>{{ playing ? "Pause" : "Play" }}
      </v-btn>
      <v-btn depressed :disabled="!can_advance" @click="playing = false; advance(null)">
        <v-icon left>mdi-step-forward</v-icon>Step
      </v-btn>
      <v-btn depressed @click="playing = false; reset(null)">
        <v-icon left>mdi-restart</v-icon>Reset
      </v-btn>
      <select v-model.number="interval" aria-label="Speed">
        <option value="600">Slow</option>
        <option value="125">Normal</option>
        <option value="0">Fastest</option>
      </select>
    </template>
    <div class="status" role="status">{{ status }}</div>
  </div>
</template>

<script>
// The browser asks for a tick only when it has drawn the last one. So ticks never pile up,
// Pause needs no answer from the server, and a closed page stops by itself.
module.exports = {
  data() {
    return { playing: false, interval: 125, waiting: false, askedAt: 0, timer: null };
  },
  mounted() {
    this.playing = this.play_requests > 0;
    this.next();
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  watch: {
    answers() {
      this.waiting = false;
      this.next();
    },
    can_advance() {
      this.next();
    },
    playing() {
      this.waiting = false; // in case a request was lost with the connection
      this.next();
    },
    play_requests() {
      this.playing = true;
    },
  },
  methods: {
    toggle() {
      this.playing = !this.playing;
    },
    next() {
      clearTimeout(this.timer);
      const wait = this.hurry ? 0 : this.askedAt + this.interval - performance.now();
      this.timer = setTimeout(this.ask, Math.max(wait, 0));
    },
    ask() {
      if (!this.can_advance) this.playing = false;
      else if ((this.playing || this.hurry) && !this.waiting) {
        this.waiting = true;
        this.askedAt = performance.now();
        this.advance(null);
      }
    },
  },
};
</script>
