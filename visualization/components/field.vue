<template>
  <div class="field" :class="[classes, { wide, invalid, disabled }]" :title="help">
    <label :for="name">{{ label }} <i v-if="symbol">{{ symbol }}</i></label>
    <select v-if="choices" :id="name" v-model="draft" :disabled="disabled" :aria-invalid="invalid"
            @change="enter(draft)">
      <option v-for="[choice, text] in choices" :key="choice" :value="choice" :hidden="!choice">
        {{ text }}
      </option>
    </select>
    <input v-else :id="name" v-model="draft" type="text" autocomplete="off" spellcheck="false"
           :placeholder="placeholder" :disabled="disabled" :aria-invalid="invalid"
           @change="enter(draft)">
    <input v-if="slider" :id="name + '-slider'" type="range" :aria-label="label + ' slider'"
           :min="slider[0]" :max="slider[1]" :step="slider[2]" :value="draft" :disabled="disabled"
           :aria-valuetext="hint ? `${draft}, ${liveHint}` : null"
           @input="draft = $event.target.value" @change="enter(draft)">
    <span v-if="slider && hint" class="hint">{{ liveHint }}</span>
  </div>
</template>

<script>
// A value is sent on Enter, on leaving the box or on letting go of the slider: not at each key.
module.exports = {
  data() {
    return { draft: "" };
  },
  computed: {
    liveHint() {
      const step = (this.draft - this.slider[0]) / this.slider[2];
      const isStep = this.draft !== this.value && Math.abs(step - Math.round(step)) < 1e-6;
      return (isStep && this.hints[Math.round(step)]) || this.hint;
    },
  },
  created() {
    this.draft = this.value;
  },
  watch: {
    value(value) {
      this.draft = value;
    },
  },
};
</script>
