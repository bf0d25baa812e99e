// The numeric, alphanumeric and dedicated keyboards (10.3.5.12 to 10.3.5.19), and what was keyed.

import { button } from "./buttons.js";
import { node, text } from "./svg.js";
import { navigation } from "./symbols.js";
import { LEFT } from "./window.js";

const KEYS = ["1", "2abc", "3def", "4ghi", "5jkl", "6mno", "7pqrs", "8tuv", "9wxyz", null, "0"];
const SAME_KEY_MS = 2000; // 10.3.2.5
const place = (index) => [LEFT + 102 * (index % 3), 200 + 50 * Math.floor(index / 3), 102, 50];

export class Keyboard {
  keyed = null; // null until a key is pressed
  #field;
  #group = 0;
  #last = {};

  // `field` has `choices`, or else `length` and perhaps `letters`.
  constructor(field) {
    this.#field = field;
  }

  // A key of a real keyboard. True if it was taken.
  type(key) {
    const { choices, letters } = this.#field;
    if (choices) return false;
    if (key === "Backspace") this.#delete();
    else if ((letters ? /^[0-9a-z]$/i : /^[0-9]$/).test(key)) this.#press(key);
    else return false;
    return true;
  }

  picture() {
    return this.#field.choices ? this.#dedicated() : this.#characters();
  }

  #press(characters) {
    const now = performance.now();
    const again =
      characters.length > 1 && characters === this.#last.characters && now < this.#last.until;
    const start = again ? this.keyed.slice(0, -1) : (this.keyed ?? "");
    if (start.length >= this.#field.length) return;
    const turn = again ? this.#last.turn + 1 : 0;
    this.keyed = start + characters[turn % characters.length];
    this.#last = { characters, turn, until: now + SAME_KEY_MS };
  }

  #delete() {
    this.keyed = (this.keyed ?? "").slice(0, -1);
    this.#last = {};
  }

  #characters() {
    const keys = KEYS.map((all, index) => {
      if (!all) {
        const options = { type: "repeat", face: navigation("Delete", true) };
        return button(place(index), "Delete", () => this.#delete(), options);
      }
      const characters = this.#field.letters ? all : all[0];
      const letters = node("tspan", { "font-size": 14 }, ` ${characters.slice(1)}`);
      const face = text(0, 0, all[0], { height: 16, anchor: "middle" }, letters);
      return button(place(index), all[0], () => this.#press(characters), { type: "down", face });
    });
    return [...keys, button(place(11), ".", null)];
  }

  #dedicated() {
    const labels = this.#field.choices.map(([label]) => label);
    const size = labels.length > 12 ? 11 : 12;
    const first = labels.join() === "No,Yes" ? 6 : 0;
    const keys = labels
      .slice(size * this.#group, size * (this.#group + 1))
      .map((label, index) =>
        button(place(first + index), label, () => (this.keyed = label), { type: "down" }),
      );
    const more = () => (this.#group = (this.#group + 1) % Math.ceil(labels.length / size));
    return [
      keys,
      size === 11 && button(place(11), "More", more, { face: navigation("More", true) }),
    ];
  }
}
