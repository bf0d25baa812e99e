// The page draws what the server sends, and sends what the person does. It decides nothing.

import { watchButtons } from "./buttons.js";
import { Chart } from "./chart.js";
import { Connection } from "./connection.js";
import { Desk, isDriving } from "./desk.js";
import { Dialogue } from "./dialogue.js";
import { blankScreen, screen } from "./screen.js";
import { SETTINGS } from "./settings.js";
import { sound } from "./sounds.js";
import { draw } from "./svg.js";

const display = document.getElementById("display");
const chart = new Chart(document.getElementById("chart"));
const dialogue = new Dialogue(act);
let frame = null;
let blank = ["Waiting for the on-board", ""];

const connection = new Connection({
  take(latest) {
    if (latest.chart) chart.take(latest.chart);
    dialogue.update(latest.view, isDriving(latest.desk));
  },
  show(latest) {
    frame = latest;
    redraw();
  },
  lose(ending) {
    frame = null;
    blank = ending
      ? ["The run has ended", `${ending[0].toUpperCase()}${ending.slice(1)}.`]
      : ["No connection to the on-board", "Nothing is shown until it answers again."];
    redraw();
  },
});
const desk = new Desk(connection);

async function act(action, value) {
  display.setAttribute("aria-busy", true);
  const refusal = await connection.act(action, value);
  setTimeout(() => {
    display.removeAttribute("aria-busy"); // only now has the caller acted on the answer
    redraw();
  });
  if (refusal && action !== "close_window") desk.notify(`Refused: ${refusal.replaceAll("`", "")}.`);
  return refusal;
}

function redraw() {
  const view = frame?.view ?? null;
  draw(display, [view ? screen(view, dialogue, act) : blankScreen(...blank)]);
  for (const name of ["mode", "monitoring", "status"]) display.dataset[name] = view?.[name] ?? "";
  const { share } = SETTINGS.Brightness;
  display.style.filter = share < 1 ? `brightness(${share})` : "";
  desk.show(frame);
  chart.show(view);
  sound(view?.sounds);
}

watchButtons(display, { redraw, notify: (words) => desk.notify(words) });
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.target.id === "token") return;
  if (frame && dialogue.type(event.key)) redraw();
});
redraw();
