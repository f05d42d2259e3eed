<template>
  <button type="button" class="button small" :disabled="text === ''" aria-live="polite"
          @click="copy">{{ said || label }}</button>
</template>

<script>
module.exports = {
  data() {
    return { said: "" };
  },
  methods: {
    copy() {
      // navigator.clipboard is missing from a page that a class reaches by plain http.
      const box = document.createElement("textarea");
      box.value = this.text ?? location.href;
      box.className = "unseen";
      this.$el.after(box);
      box.select();
      this.said = document.execCommand("copy") ? "Copied" : "Could not copy";
      box.remove();
      this.$el.focus();
      setTimeout(() => (this.said = ""), 1500);
    },
  },
};
</script>
