<template>
  <div class="view"></div>
</template>

<script>
module.exports = {
  mounted() {
    if (!window.diffusion) new Function(this.script)();
    this.view = new window.diffusion[this.kind]((request) => this.hear(request));
    this.$el.append(this.view.element);
    this.view.show(this.thawed(this.scene));
  },
  watch: {
    scene(scene) {
      this.view.show(this.thawed(scene));
    },
    answer(answer) {
      if (answer) this.view.answer(this.thawed(answer));
    },
  },
  methods: {
    // A copy without Vue's observers, which would slow every look at it.
    thawed: (value) => JSON.parse(JSON.stringify(value)),
  },
};
</script>
