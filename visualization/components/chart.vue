<template>
  <div ref="chart" class="chart" role="img" aria-label="Adopters and new adopters by tick"></div>
</template>

<script>
// Solara's FigureEcharts fails if an update comes before the library has loaded, as it may in Play.
module.exports = {
  mounted() {
    requirejs([`${solara.cdn}/echarts@5.4.0/dist/echarts.min.js`], (echarts) => {
      if (!this.$refs.chart) return;
      this.chart = echarts.init(this.$refs.chart, null, { renderer: "svg" });
      this.chart.setOption(this.option);
      this.observer = new ResizeObserver(() => this.chart.resize());
      this.observer.observe(this.$refs.chart);
    });
  },
  beforeDestroy() {
    this.observer?.disconnect();
    this.chart?.dispose();
  },
  watch: {
    option(option) {
      this.chart?.setOption(option, { notMerge: true });
    },
  },
};
</script>
