// The cells as voxels, and views of them. A view gives each pixel a segment of a cell, and a shade.

function decode(base64) {
  return Uint8Array.from(atob(base64), character => character.charCodeAt(0));
}

function decodeFloats(base64) { return new Float32Array(decode(base64).buffer); }

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

class Volume {
  constructor(picture) {
    Object.assign(this, { picture, size: picture.size, extent: picture.extent, isFlat: picture.extent.length === 2 });
    const [nx, ny, nz] = this.size;
    const voxels = this.voxels = new Uint16Array(nx * ny * nz);
    const runs = decode(picture.runs);
    for (let k = 0, at = 0; k < runs.length; k += 4) {
      const [end, value] = [at + runs[k] + 256 * runs[k + 1], runs[k + 2] + 256 * runs[k + 3]];
      const back = value === 65535 ? nx : value === 65534 ? nx * ny : 0;
      for (; at < end; ++at) voxels[at] = back ? voxels[at - back] : value;
    }
    this.normals = new Map();
    this.cut = { axis: 1, share: 0 };

    // A thin sheet shows best from above.
    const [x, y, z] = this.extent;
    const isSheet = this.isFlat || 20 * z < Math.min(x, y);
    this.home = isSheet ? { turn: 0, tilt: Math.PI / 2 } : { turn: 0.5, tilt: 0.42 };
    this.turnTo(this.home);
    const [across, up] = this.isFlat ? [x, y] : this.spans();
    const scale = Math.min(1400 / across, 620 / up);
    // A long flat strand would be a hair line, so it is stretched, and the picture says by how much.
    this.stretch = this.isFlat ? Math.max(Math.floor(90 / (scale * up)), 1) : 1;
    this.width = Math.ceil(scale * across);
    this.height = Math.max(Math.ceil(scale * up * this.stretch), this.isFlat ? 1 : 300);
    this.scale = scale;
  }

  // The axes are to the right, upwards, and towards the viewer.
  turnTo({ turn, tilt }) {
    Object.assign(this, { turn, tilt });
    const [c, s, ct, st] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
    this.axes = [[c, -s, 0], [s * st, c * st, ct], [-s * ct, -c * ct, st]];
  }

  spans() { return this.axes.map(axis => dot(axis.map(Math.abs), this.extent)); }
  cellOf(segment) { return Math.floor(segment / this.picture.segmentsPerCell); }

  // The middle of a voxel, in µm.
  positionOf(voxel) {
    const [nx, ny] = this.size;
    const index = [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / nx / ny)];
    return this.extent.map((length, d) => this.picture.lower[d] + length * (index[d] + 0.5) / this.size[d]);
  }

  // Where a view shows a position, in pixels.
  pixelOf(position) {
    const share = this.extent.map((length, d) => (position[d] - this.picture.lower[d]) / length);
    if (this.isFlat) return [share[0] * this.width, (1 - share[1]) * this.height];
    const offset = share.map((part, d) => (part - 0.5) * this.extent[d] * this.scale);
    return [this.width / 2 + dot(offset, this.axes[0]), this.height / 2 - dot(offset, this.axes[1])];
  }

  // Away from the voxels of the same cell nearby, which smooths the staircase.
  normalAt(voxel) {
    if (this.normals.has(voxel)) return this.normals.get(voxel);
    const { voxels, size: [nx, ny, nz] } = this, perCell = this.picture.segmentsPerCell;
    const [x, y, z] = [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / nx / ny)];
    const first = this.cellOf(voxels[voxel] - 1) * perCell;
    let [sx, sy, sz] = [0, 0, 0];
    for (let k = Math.max(z - 2, 0); k <= Math.min(z + 2, nz - 1); ++k)
      for (let j = Math.max(y - 2, 0); j <= Math.min(y + 2, ny - 1); ++j)
        for (let i = Math.max(x - 2, 0); i <= Math.min(x + 2, nx - 1); ++i) {
          const value = voxels[i + nx * (j + ny * k)];
          if (value > first && value <= first + perCell) { sx += x - i; sy += y - j; sz += z - k; }
        }
    const normal = [sx, sy, sz].map((sum, d) => sum * this.size[d] / this.extent[d]);
    const length = Math.hypot(...normal);
    this.normals.set(voxel, length > 0 ? normal.map(part => part / length) : null);
    return this.normals.get(voxel);
  }

  // The voxels that the cut leaves: from the first triple up to the second. It opens the near side.
  kept() {
    const bounds = [[0, 0, 0], [...this.size]], { axis, share } = this.cut;
    const n = Math.min(Math.round(share * this.size[axis]), this.size[axis] - 1);
    if (this.axes[2][axis] > 1e-9) bounds[1][axis] -= n; else bounds[0][axis] += n;
    return bounds;
  }

  // Returns a function that follows a ray from voxel to voxel, as Amanatides and Woo do. That
  // returns the first voxel of a cell, or −1, and notes in `hit` the face that it came through.
  tracer(hit) {
    const { voxels, size } = this, [lower, upper] = this.kept();
    const direction = this.axes[2].map((part, d) => -part * size[d] / this.extent[d] || 1e-12);
    const signs = direction.map(Math.sign), paces = direction.map(part => 1 / Math.abs(part));
    const strides = [1, size[0], size[0] * size[1]], index = [0, 0, 0], next = [0, 0, 0];
    return origin => {
      let [enter, leave, axis, voxel] = [-Infinity, Infinity, 0, 0];
      for (let d = 0; d < 3; ++d) {
        const near = ((signs[d] > 0 ? lower : upper)[d] - origin[d]) / direction[d];
        leave = Math.min(leave, near + (upper[d] - lower[d]) * paces[d]);
        if (near > enter) { enter = near; axis = d; }
      }
      if (enter >= leave) return -1;
      for (let d = 0; d < 3; ++d) {
        index[d] = Math.min(Math.max(Math.floor(origin[d] + enter * direction[d]), lower[d]), upper[d] - 1);
        next[d] = (index[d] + (signs[d] > 0 ? 1 : 0) - origin[d]) / direction[d];
        voxel += index[d] * strides[d];
      }
      for (hit.isCut = true; !voxels[voxel]; hit.isCut = false) {
        axis = next[0] < next[1] ? (next[0] < next[2] ? 0 : 2) : next[1] < next[2] ? 1 : 2;
        index[axis] += signs[axis];
        if (index[axis] < lower[axis] || index[axis] >= upper[axis]) return -1;
        voxel += signs[axis] * strides[axis];
        next[axis] += paces[axis];
      }
      hit.axis = axis;
      return voxel;
    };
  }

  // With a coarseness of n, one ray serves n × n pixels.
  castRays(seen, shades, coarseness) {
    const { width, height, size, extent, axes } = this, [across, up] = this.spans();
    this.scale = Math.min(width / across, height / up);
    const light = [0, 1, 2].map(d => 0.24 * axes[0][d] + 0.62 * axes[1][d] + 0.75 * axes[2][d]);
    const faceLight = light.map((part, d) => part * Math.sign(axes[2][d]));
    const hit = { axis: 0, isCut: false }, trace = this.tracer(hit), origin = [0, 0, 0];
    for (let y = 0; y < height; y += coarseness)
      for (let x = 0; x < width; x += coarseness) {
        for (let d = 0; d < 3; ++d)
          origin[d] = size[d] * (0.5 + ((x + 0.5 - width / 2) * axes[0][d] + (height / 2 - y - 0.5) * axes[1][d]) / this.scale / extent[d]);
        const voxel = trace(origin);
        const normal = voxel < 0 || hit.isCut || this.picture.isBinned ? null : this.normalAt(voxel);
        const shade = 0.56 + 0.44 * Math.min(Math.max(1.1 * (normal ? dot(normal, light) : faceLight[hit.axis]), 0), 1);
        for (let j = y; j < Math.min(y + coarseness, height); ++j)
          for (let i = j * width + x; i < j * width + Math.min(x + coarseness, width); ++i) { seen[i] = voxel; shades[i] = shade; }
      }
  }

  // For each pixel its voxel, its segment (−1 for none), and its shade with the cells' outlines.
  view(coarseness = 1) {
    const { width, height, voxels, picture, size: [nx, ny] } = this;
    const seen = new Int32Array(width * height), shades = new Float32Array(width * height).fill(1);
    if (this.isFlat)
      seen.forEach((_, i) => {
        seen[i] = Math.floor(nx * (i % width + 0.5) / width) + nx * Math.floor(ny * (1 - (Math.floor(i / width) + 0.5) / height));
      });
    else this.castRays(seen, shades, coarseness);
    const segments = seen.map(voxel => voxel < 0 ? -1 : voxels[voxel] - 1);
    const cells = segments.map(segment => this.cellOf(segment));
    const cellsAreLarge = !picture.isBinned && segments.length * picture.segmentsPerCell > 40 * picture.nSegments;
    for (let i = width; cellsAreLarge && i < cells.length - 1; ++i)
      if (cells[i] !== cells[i + 1] || cells[i] !== cells[i - width]) shades[i] *= 0.62;
    return { seen, segments, cells, shades };
  }
}
