<template>
  <div class="upload" @dragover.prevent @drop.prevent="read($event.dataTransfer.files[0])">
    <v-btn depressed block @click="$refs.chooser.click()">
      <v-icon left>mdi-upload</v-icon>{{ label }}
    </v-btn>
    <input ref="chooser" type="file" hidden @change="read($event.target.files[0])">
  </div>
</template>

<script>
module.exports = {
  methods: {
    async read(file) {
      if (!file) return;
      const buffers = file.size > this.limit ? [] : [await file.arrayBuffer()];
      this.receive({ name: file.name, size: file.size }, buffers);
      this.$refs.chooser.value = ""; // so that the same file, mended, can be chosen again
    },
  },
};
</script>
