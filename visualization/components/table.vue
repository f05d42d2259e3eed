<template>
  <div class="table" tabindex="0">
    <table>
      <thead>
        <tr>
          <th v-for="(heading, column) in headings" :key="column">
            {{ heading }}<span v-if="!heading" class="unseen">Row</span>
          </th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="(cells, row) in rows" :key="row" :class="{ marked: row === marked }">
          <td v-for="(cell, column) in cells" :key="column">{{ cell }}</td>
        </tr>
      </tbody>
    </table>
  </div>
</template>
