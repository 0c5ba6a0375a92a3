// Where each name on the plan stands beside its pin, so that the names do not cover each other.

const LETTER_PX = 7.5;
const HALF_LINE_PX = 7;
const PIN_PX = 6;
const SIDES = {
  "middle right": [1, 0], "middle left": [-1, 0], "top center": [0, 1], "bottom center": [0, -1],
  "top right": [1, 1], "top left": [-1, 1], "bottom right": [1, -1], "bottom left": [-1, -1],
};

const overlap = (a, b) => Math.abs(a.x - b.x) < a.across + b.across && Math.abs(a.y - b.y) < a.down + b.down;

// Plotly's text position for each point of a map that is drawn at `scale` pixels to the unit.
export function sidesOf({ x, y, labels }, scale) {
  const pins = x.map((east, index) => ({ x: east * scale, y: y[index] * scale, across: PIN_PX, down: PIN_PX }));
  const taken = [...pins];
  return pins.map((pin, index) => {
    const across = (LETTER_PX * labels[index].length) / 2;
    const choices = Object.entries(SIDES).map(([side, [right, up]]) => {
      const box = { x: pin.x + right * (across + PIN_PX + 1), y: pin.y + up * (HALF_LINE_PX + PIN_PX + 1), across, down: HALF_LINE_PX };
      return { side, box, clashes: taken.filter((other) => overlap(box, other)).length };
    });
    const best = choices.reduce((a, b) => (b.clashes < a.clashes ? b : a));
    taken.push(best.box);
    return best.side;
  });
}
