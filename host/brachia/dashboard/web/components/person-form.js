// The form for a person. A measure that is left empty follows their mass and height.

import { reactive, ref } from "../../lib/vue/vue.esm-browser.prod.js";
import { ask, refreshLists } from "../link.js";
import { inControl, store } from "../store.js";
import { DEGREES, STRAPS } from "../words.js";

// `scale` turns the SI value into the one on screen.
const BODY = [
  { key: "mass", label: "Mass (kg)", scale: 1, min: 10, max: 250 },
  { key: "height", label: "Height (cm)", scale: 100, min: 80, max: 230 },
];
const MEASURES = [
  { key: "upper_arm", label: "Upper arm (mm)", scale: 1000, min: 120, max: 450 },
  { key: "forearm", label: "Forearm (mm)", scale: 1000, min: 100, max: 400 },
  { key: "cuff", label: "Elbow to cuff (mm)", scale: 1000, min: 30, max: 400 },
  { key: "upper_cuff", label: "Shoulder to cuff (mm)", scale: 1000, min: 50, max: 450 },
  { key: "trunk", label: "Hip to shoulder (mm)", scale: 1000, min: 150, max: 700 },
  { key: "arm_weight", label: "Arm weight (N)", scale: 1, min: 1, max: 120 },
  { key: "balance", label: "Elbow to balance (mm)", scale: 1000, min: 30, max: 400 },
  { key: "heading", label: "Heading (°)", scale: DEGREES, min: -360, max: 360 },
];
const tenths = (value) => Math.round(10 * value) / 10;

function toScreen(person) {
  const typed = { name: person.name ?? "", side: person.side ?? "right" };
  for (const { key, scale } of [...BODY, ...MEASURES]) {
    typed[key] = key in person ? tenths(person[key] * scale) : "";
  }
  typed.shoulder = person.shoulder?.map((value) => tenths(1000 * value)) ?? ["", "", ""];
  return typed;
}

function fromScreen(typed) {
  const person = { name: typed.name.trim(), side: typed.side };
  for (const { key, scale } of [...BODY, ...MEASURES]) {
    if (typed[key] !== "") person[key] = typed[key] / scale;
  }
  if (!typed.shoulder.includes("")) person.shoulder = typed.shoulder.map((value) => value / 1000);
  return person;
}

export default {
  setup() {
    const typed = reactive(toScreen(store.robot.person ?? {}));
    const strap = ref(store.robot.strap);
    const choose = (index) => Object.assign(typed, toScreen(store.lists.people[index] ?? {}));
    const forgetSeat = () => Object.assign(typed, { shoulder: ["", "", ""], heading: "" });
    const measured = () =>
      [...MEASURES.map(({ key }) => typed[key]), typed.shoulder[0]].filter((v) => v !== "").length;
    async function submit() {
      const done = await ask("person", { form: fromScreen(typed), strap: strap.value });
      if (done) store.side = "controls";
    }
    refreshLists();
    const tables = { BODY, MEASURES, STRAPS };
    return { store, inControl, typed, strap, choose, forgetSeat, measured, submit, ...tables };
  },
  template: `
    <form class="card fields" aria-label="Person" autocomplete="off" @submit.prevent="submit">
      <h2 class="wide">Person</h2>
      <label class="wide">Start from
        <select @change="choose($event.target.value)">
          <option v-if="store.robot.person" selected disabled>The present person</option>
          <option value="new">A new person</option>
          <option v-for="(one, index) in store.lists.people" :value="index">
            {{ one.name || "No name given" }}
          </option>
        </select>
      </label>
      <label class="wide">
        Name or code<input type="text" maxlength="200" v-model="typed.name">
      </label>
      <label v-for="{ key, label, min, max } in BODY">{{ label }}
        <input type="number" step="any" required :min="min" :max="max" v-model="typed[key]">
      </label>
      <label>Arm
        <select v-model="typed.side" @change="forgetSeat">
          <option value="right">Right</option><option value="left">Left</option>
        </select>
      </label>
      <label>Cuff on
        <select v-model="strap">
          <option v-for="(label, key) in STRAPS" :value="key">{{ label }}</option>
        </select>
      </label>
      <details class="wide">
        <summary>Own measures and seat ({{ measured() || "none" }} given)</summary>
        <div class="fields">
          <label v-for="{ key, label, min, max } in MEASURES">{{ label }}
            <input type="number" step="any" placeholder="usual" :min="min" :max="max"
              v-model="typed[key]">
          </label>
          <fieldset class="wide">
            <legend>Resting shoulder from the robot's base (mm)</legend>
            <div class="row">
              <input v-for="(axis, index) in 'xyz'" type="number" step="any" min="-1500" max="1500"
                :placeholder="axis" :aria-label="'Shoulder ' + axis" v-model="typed.shoulder[index]"
                :required="typed.shoulder.some((value) => value !== '')">
            </div>
          </fieldset>
        </div>
      </details>
      <div class="row wide">
        <button class="primary" :disabled="!inControl">Set person</button>
        <button type="button" @click="store.side = 'controls'">Cancel</button>
      </div>
    </form>`,
};
