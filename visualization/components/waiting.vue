<template>
  <div class="waiting" role="status">
    {{ label }}
    <v-progress-linear :indeterminate="percent === null" :value="percent" color="#0072b2" rounded
                       :aria-label="label"/>
  </div>
</template>

<script>
module.exports = {
  mounted() {
    this.timer = setInterval(() => this.poll(null), 300);
  },
  beforeDestroy() {
    clearInterval(this.timer);
  },
};
</script>
