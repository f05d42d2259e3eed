<template>
  <div class="segments" role="group">
    <button v-for="title in titles" :key="title" type="button" class="button small"
            :aria-pressed="String(title === current)" @click="choose(title)">{{ title }}</button>
  </div>
</template>
