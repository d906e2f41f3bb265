// The form for a person's limits on force and range of motion. An empty field is no limit.

import { reactive, ref } from "../../lib/vue/vue.esm-browser.prod.js";
import { ask } from "../link.js";
import { inControl, store } from "../store.js";
import { capital } from "../words.js";

const ENDS = ["lowest", "highest"];

export default {
  setup() {
    const { limits } = store.robot;
    const force = ref(limits.force ?? "");
    const angles = reactive(
      limits.angles.map((angle) => ({ ...angle, span: [...(angle.span ?? ["", ""])] })),
    );
    const given = ({ span }) => span.some((end) => end !== "");
    async function submit() {
      const done = await ask("limits", {
        force: force.value === "" ? null : force.value,
        angles: Object.fromEntries(angles.filter(given).map(({ name, span }) => [name, span])),
      });
      if (done) store.side = "controls";
    }
    return { ENDS, store, inControl, force, angles, given, capital, submit };
  },
  template: `
    <form class="card fields" aria-label="Limits" autocomplete="off" @submit.prevent="submit">
      <h2 class="wide">Limits</h2>
      <label class="wide">Most force, with the support (N)
        <input type="number" step="any" min="5" max="150" placeholder="the robot's" v-model="force">
      </label>
      <template v-for="angle in angles">
        <label v-for="(end, index) in ENDS">{{ capital(angle.name) }}, {{ end }} (°)
          <input type="number" step="any" placeholder="none" :min="angle.widest[0]"
            :max="angle.widest[1]" :required="given(angle)" v-model="angle.span[index]">
        </label>
      </template>
      <p class="quiet wide">
        <template v-if="angles.length">A range is a soft wall: set it short of any harm.</template>
        <template v-else>With the cuff on a free forearm, angles cannot be limited.</template>
        Setting the person again removes the limits.
      </p>
      <div class="row wide">
        <button class="primary" :disabled="!inControl">Set limits</button>
        <button type="button" @click="store.side = 'controls'">Cancel</button>
      </div>
    </form>`,
};
