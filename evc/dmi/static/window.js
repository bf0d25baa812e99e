// What the sub-level windows share (5.3.1, 10.2, 10.5). Places are from the foot of area Z.

import { button } from "./buttons.js";
import { at, node, part, rect, text } from "./svg.js";
import { HOURGLASS, navigation } from "./symbols.js";

export const LEFT = 334; // of areas D, F and G

export function frame(title, coversAll, ...content) {
  const left = coversAll ? 0 : LEFT;
  return node(
    "g",
    { role: "dialog", "aria-label": title },
    rect(left, 0, 640 - left, 450, "background"),
    rect(left, 0, coversAll ? LEFT : 640 - LEFT, 24, "black"),
    coversAll ? text(LEFT - 3, 12, title, { anchor: "end" }) : text(LEFT + 3, 12, title),
    ...content,
  );
}

export function navigate(name, action) {
  const x = LEFT + 82 * ["Close", "Previous", "Next"].indexOf(name);
  return button([x, 400, 82, 50], name, action, { face: navigation(name, action) });
}

// Each entry is a name, an action and a button type; a gap is null.
export const menu = (entries) =>
  entries.map((entry, index) => {
    const place = [LEFT + 153 * (index % 2), 50 + 50 * Math.floor(index / 2), 153, 50];
    return entry && button(place, entry[0], entry[1], { type: entry[2] });
  });

export const hourglass = () => at(LEFT + 52, 12, node("g", { class: "waiting" }, HOURGLASS));

// 5.1.5: lines of eight characters, each in two groups if it has more than five.
export const grouped = (value) =>
  (value.match(/.{1,8}/g) ?? [""]).map((each) =>
    each.length > 5 ? `${each.slice(0, 4)} ${each.slice(4)}` : each,
  );

// Labels end and values start at x = 204. Each item is a label, a value, and the value's colour.
export function listing(left, top, items) {
  let y = top - 24;
  return items.map((item) => {
    y += 24;
    if (!item) return null;
    const { key = "", label, lines, colour = "grey", labelColour = colour, weight } = item;
    const first = y;
    y += 24 * (lines.length - 1);
    return [
      text(left + 199, first, label, { anchor: "end", colour: labelColour }),
      part(
        `echo ${key}`,
        ...lines.map((each, row) => text(left + 209, first + 24 * row, each, { colour, weight })),
      ),
    ];
  });
}

export const linesOf = (field, value) => (field.choices ? [value] : grouped(value));
