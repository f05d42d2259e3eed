<template>
  <table class="fits">
    <thead>
      <tr>
        <th>Bass fit</th>
        <th title="Coefficient of innovation"><i>p</i></th>
        <th title="Coefficient of imitation"><i>q</i></th>
        <th>R²</th>
        <th title="The tick at which adoption accelerates most">Takeoff</th>
        <th></th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="row in rows" :key="String(row.pin)" :class="{ provisional: row.provisional }">
        <td :title="row.provisional ? 'Fitted as if the run ended now' : row.name">
          <b :style="{ background: row.colour }"></b>{{ row.name }}{{ row.provisional ? " so far" : "" }}
        </td>
        <td v-for="(cell, column) in row.cells" :key="column">{{ cell }}</td>
        <td v-if="row.note" colspan="4" class="no-fit" :title="row.note">{{ row.note }}</td>
        <td>
          <v-btn v-if="row.pin !== null && removable" icon x-small aria-label="Unpin"
                 @click="unpin(row.pin)"><v-icon small>mdi-close</v-icon></v-btn>
        </td>
      </tr>
    </tbody>
  </table>
</template>
