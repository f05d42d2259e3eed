<template>
  <v-btn depressed small :disabled="disabled" @click="request(null)">
    <v-icon left small>mdi-download</v-icon>{{ label }}
  </v-btn>
</template>

<script>
module.exports = {
  watch: {
    file(file) {
      if (!file) return;
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([file.text], { type: `${file.type};charset=utf-8` }));
      link.download = file.name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 10000);
      this.saved(null);
    },
  },
};
</script>
