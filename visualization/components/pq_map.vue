<template>
  <svg class="picture pq-map" :viewBox="`0 0 ${size}`" role="img" aria-label="The p–q map">
    <image :href="url" :width="size[0]" :height="size[1]"/>
    <polyline class="trail" :points="trail.join(' ')"/>
    <circle v-for="([x, y], i) in trail" :key="i" class="trail" :cx="x" :cy="y" r="3"/>
    <g v-for="{ place, look, name } in marks" :key="look" :class="look" :transform="`translate(${place})`">
      <title>{{ name }}</title>
      <path v-if="look === 'run0'" class="star" d="M0-13 3-4H12L5 2 8 11 0 5-8 11-5 2-12-4H-3Z"/>
      <template v-else><path class="line" d="M-20 0H20"/><circle r="5"/></template>
    </g>
  </svg>
</template>
