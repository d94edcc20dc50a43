// The console: each panel's module wires itself up, and gives one function that brings it up to date.

import "./tabs.js";
import "./keys.js";
import "./ticket.js";
import { updateChain } from "./chain.js";
import { updateChart } from "./chart.js";
import { updateControls } from "./controls.js";
import { updateDepth } from "./depth.js";
import { updateFindings } from "./findings.js";
import { updateFirms } from "./firms.js";
import { updateLog } from "./log.js";
import { showLink, updateMasthead } from "./masthead.js";
import { updateOrders, updateRejections } from "./orders.js";
import { poll } from "./poller.js";
import { updateSessions } from "./sessions.js";
import { updateStory } from "./story.js";
import { updateTape } from "./tape.js";
import { updateTimers } from "./timers.js";

poll(
  [
    updateMasthead,
    updateTimers,
    updateChain,
    updateDepth,
    updateStory,
    updateChart,
    updateTape,
    updateOrders,
    updateRejections,
    updateSessions,
    updateFindings,
    updateFirms,
    updateLog,
    updateControls,
  ],
  showLink,
);
