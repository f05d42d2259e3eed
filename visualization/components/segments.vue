<template>
  <div class="segments" role="group">
    <button v-for="title in titles" :key="title" type="button" class="button small"
            :class="{ dotted: dotted.includes(title) }" :aria-pressed="String(title === current)"
            :title="dotted.includes(title) ? 'Not all at the defaults' : null"
            @click="choose(title)">{{ title }}</button>
  </div>
</template>
