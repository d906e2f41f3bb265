// Who is in the cuff, and their guided calibration.

import { computed, ref } from "../../lib/vue/vue.esm-browser.prod.js";
import { ask, refreshLists } from "../link.js";
import { store } from "../store.js";
import { STRAPS, capital, fixed } from "../words.js";

export default {
  props: ["free"],
  setup() {
    const robot = computed(() => store.robot);
    const person = computed(() => store.robot.person);
    const facts = computed(() => {
      const { mass, height, side } = person.value;
      const cuff = `${capital(side)} ${STRAPS[store.robot.strap].toLowerCase()}`;
      return `${fixed(mass)} kg · ${fixed(100 * height)} cm · ${cuff}`;
    });
    const limits = computed(() => {
      const { force, angles } = store.robot.limits;
      const ranges = angles
        .filter(({ span }) => span)
        .map(({ name, span }) => `${name} ${fixed(span[0])}° to ${fixed(span[1])}°`);
      return [...(force ? [`${fixed(force)} N`] : []), ...ranges].join(" · ");
    });
    const known = computed(() => store.lists.people.some((one) => one.name === person.value?.name));
    async function save() {
      await ask("save_person", { replace: known.value });
      refreshLists();
    }
    const preparing = ref(false);
    function calibrate() {
      preparing.value = false;
      ask("calibrate");
    }
    return { store, robot, person, facts, limits, known, save, preparing, calibrate };
  },
  template: `
    <section class="card" aria-label="Person">
      <div class="heading">
        <h2>Person</h2>
        <button v-if="person" class="link" :disabled="!free" @click="save">
          {{ known ? "Replace saved" : "Save" }}
        </button>
      </div>
      <template v-if="person">
        <p id="name" class="name" :title="person.name">{{ person.name || "No name given" }}</p>
        <p class="quiet">{{ facts }}</p>
        <p v-if="limits" id="limits" class="quiet">Limits: {{ limits }}</p>
      </template>
      <p v-else class="quiet">Enter the person before the robot carries their arm.</p>
      <div v-if="robot.activity?.kind === 'calibration'" id="calibration" class="under-way">
        <p role="status">{{ robot.activity.instruction ?? "Getting ready…" }}</p>
        <progress :value="robot.activity.fraction" aria-label="Calibration"></progress>
      </div>
      <div v-else-if="preparing && free" class="under-way">
        <p>{{ robot.beforeCalibration }}</p>
        <div class="row">
          <button class="primary" @click="calibrate">Begin</button>
          <button @click="preparing = false">Cancel</button>
        </div>
      </div>
      <div v-else class="row">
        <button :class="{ primary: !person }" :disabled="!free" @click="store.side = 'person'">
          {{ person ? "Change" : "Enter person" }}
        </button>
        <button v-if="robot.strap === 'forearm'" :disabled="!free || !person || !!robot.fault"
          @click="preparing = true">Calibrate</button>
        <button v-if="person" :disabled="!free" @click="store.side = 'limits'">Limits</button>
      </div>
      <p v-if="robot.advice" id="advice" class="advice">{{ robot.advice }}</p>
    </section>`,
};
