// Lays out the page, and starts it.

import { createApp } from "../lib/vue/vue.esm-browser.prod.js";
import Alerts from "./components/alerts.js";
import ControlPanel from "./components/control-panel.js";
import LimitsForm from "./components/limits-form.js";
import LogList from "./components/log-list.js";
import PersonForm from "./components/person-form.js";
import PersonView from "./components/person-view.js";
import Report from "./components/report.js";
import Stage from "./components/stage.js";
import TopBar from "./components/top-bar.js";
import { connect } from "./link.js";
import { openReplay } from "./replay.js";
import { listenForStopKeys } from "./stop.js";
import { store } from "./store.js";

const App = {
  components: {
    Alerts,
    ControlPanel,
    LimitsForm,
    LogList,
    PersonForm,
    PersonView,
    Report,
    Stage,
    TopBar,
  },
  setup: () => ({ store }),
  template: `
    <TopBar />
    <Alerts />
    <PersonView v-if="store.personView && store.robot" />
    <main v-show="!(store.personView && store.robot)">
      <aside>
        <LogList v-if="store.side === 'logs' || store.replayOnly" />
        <PersonForm v-else-if="store.side === 'person'" />
        <LimitsForm v-else-if="store.side === 'limits'" />
        <ControlPanel v-else-if="store.robot" />
      </aside>
      <Report v-if="store.report" :key="store.report" />
      <Stage v-show="!store.report" />
    </main>`,
};

const asked = new URLSearchParams(location.hash.slice(1));
store.personView = asked.has("person");
store.onlyWatching = asked.has("person");
createApp(App).mount("#app");
listenForStopKeys(window);
connect();
if (asked.has("replay")) openReplay(asked.get("replay"));
