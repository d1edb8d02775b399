// Draws a display dot by dot.

const GLASSES = {
  lcd: { ground: "#a9cf4c", off: "#9dc244", on: "#16260c" },
  unlit: { ground: "#55663a", off: "#506136", on: "#16260c" },
  vfd: { ground: "#0a1214", off: "#111f21", on: "#6ff7e0" },
};
// In dots, on every side.
const MARGIN = 2;
const LARGEST_DOT = 5;

// `display.rows` has a hex string for each row of dots. The canvas gets about `room` CSS pixels.
export function drawDisplay(canvas, display, state, glass, room) {
  const { width, cell, rows } = display;
  // A character display leaves one dot's room between its cells.
  const place = (dot, axis) => MARGIN + dot + (cell ? Math.floor(dot / cell[axis]) : 0);
  const across = place(width - 1, 0) + 1 + MARGIN;
  const down = place(rows.length - 1, 1) + 1 + MARGIN;
  const size = Math.max(1, Math.min(LARGEST_DOT, Math.floor(room / across)));
  const pitch = Math.max(1, Math.round(size * devicePixelRatio));
  // Small pixels of a graphic display touch, or its lines would look dotted.
  const side = pitch - (pitch > (cell ? 2 : 3) ? Math.max(1, Math.floor(pitch / 5)) : 0);
  canvas.width = across * pitch;
  canvas.height = down * pitch;
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;
  canvas.setAttribute("aria-label", display.text);

  const colours = GLASSES[glass === "lcd" && !state.backlight ? "unlit" : glass];
  const pen = canvas.getContext("2d");
  pen.fillStyle = colours.ground;
  pen.fillRect(0, 0, canvas.width, canvas.height);
  for (const lit of [0, 1]) {
    pen.fillStyle = lit ? colours.on : colours.off;
    pen.globalAlpha = lit ? state.luminance : 1;
    rows.forEach((row, y) => {
      for (let x = 0; x < width; x++) {
        if (((parseInt(row[x >> 2], 16) >> (3 - (x & 3))) & 1) === lit) {
          pen.fillRect(place(x, 0) * pitch, place(y, 1) * pitch, side, side);
        }
      }
    });
  }
}
