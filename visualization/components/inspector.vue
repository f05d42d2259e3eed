<template>
  <section class="card inspector">
    <div v-if="!agent" class="hint">
      <v-icon>mdi-cursor-default-click-outline</v-icon>
      Click an agent to see why it has or has not adopted.
    </div>
    <template v-else>
      <header>
        <h3 :title="agent.title">{{ agent.title }}</h3>
        <v-btn icon x-small aria-label="Close" @click="select(null)">
          <v-icon small>mdi-close</v-icon>
        </v-btn>
      </header>
      <p class="verdict">{{ agent.verdict }}</p>
      <div class="contacts">
        <button v-for="contact in agent.contacts" :key="contact.node" :title="contact.label"
                :aria-label="contact.label" :class="{ adopter: contact.adopter }"
                @click="select(contact.node)"></button>
        <span>{{ agent.tally }}</span>
      </div>
      <table v-if="agent.terms.length" class="terms">
        <tr v-for="[name, formula, numbers, value] in agent.terms" :key="name">
          <td>{{ name }}</td><td>{{ formula }}</td><td>{{ numbers }}</td><td>{{ value }}</td>
        </tr>
      </table>
      <p v-if="agent.caveat" class="footnote">{{ agent.caveat }}</p>
    </template>
  </section>
</template>
