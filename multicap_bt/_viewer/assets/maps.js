// The page's copy of a station's layers and subareas, and pictures of them that are repainted as they change.

export class Maps {
  mark = ""; // tells the server what the page holds
  layers = new Map();
  subareas = new Map();

  update({ mark, fresh, layers, subareas }) {
    this.mark = mark;
    if (fresh) {
      this.layers.clear();
      this.subareas.clear();
    }
    for (const [name, change] of Object.entries(layers)) {
      if (change.grid) this.layers.set(name, new Layer(change));
      else this.layers.get(name).patch(change);
    }
    for (const [id, subarea] of Object.entries(subareas)) {
      if (subarea) this.subareas.set(+id, { centre: subarea[0], state: subarea[1], edges: subarea[2] });
      else this.subareas.delete(+id);
    }
  }
}

export class Layer {
  #pictures = new Map();

  constructor({ grid, bytes, lengths, values }) {
    let at = 0;
    this.grid = grid;
    this.values = new (bytes === 1 ? Uint8Array : Uint32Array)(grid.rows * grid.cols);
    lengths.forEach((length, run) => this.values.fill(values[run], at, (at += length)));
  }

  patch({ ids, values }) {
    ids.forEach((id, at) => (this.values[id] = values[at]));
    for (const [palette, picture] of this.#pictures) {
      ids.forEach((id, at) => (picture.pixels[id] = palette[values[at]] ?? 0));
      picture.isStale = true;
    }
  }

  /** Round the entries that are not zero, or else round all, as a camera frames it. */
  box() {
    const { x, y, yaw, size, rows, cols } = this.grid;
    let [left, low, right, high] = [cols, rows, 0, 0];
    for (let row = 0; row < rows; row++) {
      const entries = this.values.subarray(row * cols, (row + 1) * cols);
      const first = entries.findIndex(Boolean);
      if (first < 0) continue;
      [left, right] = [Math.min(left, first), Math.max(right, entries.findLastIndex(Boolean) + 1)];
      [low, high] = [Math.min(low, row), row + 1];
    }
    const corners = [[left, low], [right, low], [left, high], [right, high]];
    const xs = corners.map(([u, v]) => x + size * (u * Math.cos(yaw) - v * Math.sin(yaw)));
    const ys = corners.map(([u, v]) => -y - size * (u * Math.sin(yaw) + v * Math.cos(yaw)));
    return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  }

  /** `palette` holds a packed colour for each value. */
  picture(palette) {
    if (!this.#pictures.has(palette)) this.#pictures.set(palette, new Picture(this.grid, this.values, palette));
    return this.#pictures.get(palette);
  }
}

export class Picture {
  isStale = true;

  constructor(grid, values, palette) {
    this.grid = grid;
    this.image = new ImageData(grid.cols, grid.rows);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.canvas = Object.assign(document.createElement("canvas"), { width: grid.cols, height: grid.rows });
    const colours = new Uint32Array(256);
    colours.set(palette);
    for (let at = 0; at < values.length; at++) this.pixels[at] = colours[values[at]];
  }

  /** The context is in the map frame, and `scale` is its pixels to a metre. */
  draw(context, scale, blend = "source-over") {
    const { x, y, yaw, size, rows, cols } = this.grid;
    if (this.isStale) this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    this.isStale = false;
    context.save();
    context.translate(x, y);
    context.rotate(yaw);
    context.globalCompositeOperation = blend;
    context.imageSmoothingEnabled = size * scale * devicePixelRatio < 1.5; // or thin walls would vanish
    context.imageSmoothingQuality = "medium";
    context.drawImage(this.canvas, 0, 0, cols * size, rows * size);
    context.restore();
  }
}

/** From #rrggbb to a pixel of an ImageData. */
export function packed(colour, opacity = 1) {
  const parts = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...parts, 255 * opacity).buffer)[0];
}
