<template>
  <div class="tabbed">
    <div class="segments" role="group">
      <button v-for="title in titles" :key="title" type="button" class="button small"
              :class="{ dotted: dotted.includes(title) }" :aria-pressed="String(title === current)"
              :title="dotted.includes(title) ? 'Not all at the defaults' : null"
              @click="current = title">{{ title }}</button>
    </div>
    <div class="tab-page" :data-tab="current">
      <jupyter-widget v-for="child in children" :key="child" :widget="child"/>
    </div>
  </div>
</template>

<script>
module.exports = {
  data() {
    return { current: "" };
  },
  created() {
    this.current = this.first;
  },
};
</script>
