<template>
  <div class="table">
    <table>
      <thead>
        <tr><th v-for="(heading, column) in headings" :key="column">{{ heading }}</th></tr>
      </thead>
      <tbody>
        <tr v-for="(cells, row) in rows" :key="row" :class="{ marked: row === marked }">
          <td v-for="(cell, column) in cells" :key="column">{{ cell }}</td>
        </tr>
      </tbody>
    </table>
  </div>
</template>
