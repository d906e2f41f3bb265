// The mode, and the settings that go with it.

import { computed, reactive, ref, watch } from "../../lib/vue/vue.esm-browser.prod.js";
import { ask } from "../link.js";
import { latest, stale, store } from "../store.js";

const CHOICES = [
  { name: "transparent", label: "Transparent", hint: "The robot carries only its own weight." },
  { name: "support", label: "Support", hint: "The robot carries a share of the arm's weight." },
  { name: "resist", label: "Resist", hint: "The robot supports the arm and opposes its motion." },
  { name: "hold", label: "Hold", hint: "The robot keeps the arm where it is." },
];

export default {
  props: ["free"],
  setup(props) {
    const mode = computed(() => (stale.value ? null : latest.value?.mode));
    const settings = reactive({});
    const showSettings = () => Object.assign(settings, store.robot.settings);
    watch(() => JSON.stringify(store.robot.settings), showSettings, { immediate: true });
    async function adjust() {
      if (!(await ask("adjust", settings))) showSettings();
    }
    const allowed = (name) =>
      props.free && !store.robot.fault && (name !== "support" || Boolean(store.robot.person));
    // Parking lets the arm down, so it takes two presses.
    const parking = ref(false);
    function park() {
      parking.value = false;
      ask("park");
    }
    return { CHOICES, store, mode, settings, adjust, allowed, parking, park, ask };
  },
  template: `
    <section class="card" aria-label="Mode">
      <div class="heading">
        <h2>Mode</h2>
        <button class="link" :disabled="!free || mode === 'idle'" @click="parking = true">
          Park
        </button>
      </div>
      <div v-if="parking && free" class="under-way">
        <p>The robot will sink slowly and switch its motors off. Take the arm out first.</p>
        <div class="row">
          <button class="primary" @click="park">Lower and park</button>
          <button @click="parking = false">Cancel</button>
        </div>
      </div>
      <div v-else class="modes">
        <button v-for="choice in CHOICES" :title="choice.hint" :aria-pressed="mode === choice.name"
          :disabled="!allowed(choice.name)" @click="ask('mode', { name: choice.name })">
          {{ choice.label }}
        </button>
      </div>
      <label v-if="!store.robot.activity" class="slider">
        <span>Support level</span><b>{{ Math.round(100 * settings.support) }} %</b>
        <input type="range" min="0" max="1" step="0.05" v-model.number="settings.support"
          :disabled="!free" @change="adjust">
      </label>
      <label v-if="mode === 'resist' && !store.robot.activity" class="slider">
        <span>Resistance</span><b>{{ settings.damping }} N·s/m</b>
        <input type="range" min="0" max="100" step="5" v-model.number="settings.damping"
          :disabled="!free" @change="adjust">
      </label>
    </section>`,
};
