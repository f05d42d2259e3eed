<template>
  <header class="masthead">
    <h1>Diffusion of innovations</h1>
    <nav class="tabs">
      <a v-for="[path, label] in pages" :key="path" :href="root + path + query"
         :aria-current="label === current ? 'page' : null"
         @click.exact.prevent="open(path)">{{ label }}</a>
    </nav>
    <span class="credit">After Laciana, Rovere and Podestá (2013)</span>
  </header>
</template>

<script>
// Solara's router looks after the path, and this after the query.
module.exports = {
  data() {
    return { query: location.search, root: solara.rootPath };
  },
  mounted() {
    document.documentElement.lang = "en";
    // Solara's page forbids zooming.
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    addEventListener("popstate", this.back);
    addEventListener("solara.router", this.keepQuery);
  },
  beforeDestroy() {
    removeEventListener("popstate", this.back);
    removeEventListener("solara.router", this.keepQuery);
  },
  watch: {
    edition() {
      this.look(null);
    },
    moves([, query]) {
      this.query = query && `?${query}`;
      if (this.query !== location.search) history.pushState(null, "", location.pathname + this.query);
    },
  },
  methods: {
    open(path) {
      solara.router.push(path + this.query);
    },
    back() {
      this.query = location.search;
      this.follow(this.query.slice(1));
    },
    keepQuery() {
      history.replaceState(history.state, "", location.pathname + this.query);
    },
  },
};
</script>
