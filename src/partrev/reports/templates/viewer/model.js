// A scene's JSON (reports/scene/data.py) as things that three.js can draw.

async function unpackMeshes(data) {
  const text = atob(data.blob), packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const buffer = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  let offset = 0;
  const take = (Kind, count) => new Kind(buffer, (offset += 4 * count) - 4 * count, count);
  return data.meshes.map(([points, triangles, faces]) =>
    new Mesh(take(Float32Array, 3 * points), take(Uint32Array, 3 * triangles), take(Uint32Array, faces)));
}

// One solid. Its copies, on either side, share these buffers.
class Mesh {
  constructor(points, triangles, counts) {
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.BufferAttribute(points, 3));
    geometry.setIndex(new THREE.BufferAttribute(triangles, 1));
    geometry.computeVertexNormals();
    const faceOf = new Float32Array(points.length / 3), corners = new THREE.Triangle();
    let at = 0;
    this.faces = Array.from(counts, (count, number) => {
      // `spot` is a point on the face: the middle of its largest triangle.
      const face = { box: new THREE.Box3(), area: 0, spot: new THREE.Vector3(), normal: new THREE.Vector3() };
      for (let largest = -1, end = at + 3 * count; at < end; at += 3) {
        [corners.a, corners.b, corners.c].forEach((corner, n) => {
          face.box.expandByPoint(corner.fromArray(points, 3 * triangles[at + n]));
          faceOf[triangles[at + n]] = number;
        });
        const area = corners.getArea();
        face.area += area;
        if (area > largest) (largest = area), corners.getMidpoint(face.spot), corners.getNormal(face.normal);
      }
      return face;
    });
    this.box = this.faces.reduce((box, face) => box.union(face.box), new THREE.Box3());
    this.attributes = { ...geometry.attributes, face: new THREE.BufferAttribute(faceOf, 1) };
    this.triangles = geometry.index;
    this.edges = new THREE.BufferAttribute(outlines(triangles, faceOf.length), 1);
  }
}

// Faces share no points, so the sides that only one triangle has are the edges of the faces.
function outlines(triangles, size) {
  const keys = new Float64Array(triangles.length), ends = [];
  for (let at = 0; at < keys.length; at++) {
    const a = triangles[at], b = triangles[at % 3 === 2 ? at - 2 : at + 1];
    keys[at] = Math.min(a, b) * size + Math.max(a, b);
  }
  keys.sort().forEach((key, at) => {
    if (key !== keys[at - 1] && key !== keys[at + 1]) ends.push(Math.floor(key / size), key % size);
  });
  return new Uint32Array(ends);
}

// One side, or the material added or removed. Faces are numbered through all of its pieces, and `table` has a texel
// for each: its colour, and the flags below.
const PICKED = 1, HATCHED = 2, SHOWS_THROUGH = 4, TABLE_WIDTH = 1024;

class Model {
  constructor(pieces, meshes, tags) {
    this.tags = [];
    this.box = new THREE.Box3();
    const copies = new Map();
    this.pieces = pieces.map((entry) => {
      const mesh = meshes[entry.mesh], first = this.tags.length;
      const piece = { mesh, first, rows: entry.matrix, matrix: new THREE.Matrix4().set(...entry.matrix, 0, 0, 0, 1) };
      for (const [tag, count] of entry.tags) for (let n = 0; n < count; n++) this.tags.push(tags[tag]);
      this.tags.length = first + mesh.faces.length;
      this.box.union(mesh.box.clone().applyMatrix4(piece.matrix));
      (copies.get(mesh) ?? copies.set(mesh, []).get(mesh)).push(piece);
      return piece;
    });
    const height = Math.ceil(this.tags.length / TABLE_WIDTH) || 1;
    this.table = new THREE.DataTexture(new Uint8Array(4 * TABLE_WIDTH * height), TABLE_WIDTH, height);
    this.surfaces = new THREE.Scene();
    this.edges = new THREE.Scene();
    for (const [mesh, placed] of copies) {
      this.surfaces.add(new THREE.Mesh(instanced(mesh, mesh.triangles, placed)));
      const size = mesh.box.min.distanceTo(mesh.box.max) * placed[0].matrix.getMaxScaleOnAxis();
      this.edges.add(Object.assign(new THREE.LineSegments(instanced(mesh, mesh.edges, placed)), { size }));
    }
    for (const object of [...this.surfaces.children, ...this.edges.children]) object.frustumCulled = false;
  }

  // `look` gives a tag's [red, green, blue, flags].
  paint(look) {
    const looks = new Map();
    this.seeThrough = false;
    for (let face = 0; face < this.tags.length; face++) {
      const tag = this.tags[face], texel = looks.get(tag) ?? looks.set(tag, look(tag)).get(tag);
      this.table.image.data.set(texel, 4 * face);
      this.seeThrough ||= Boolean(texel[3] & SHOWS_THROUGH);
    }
    this.table.needsUpdate = true;
  }

  // Each face whose tag passes, in its place.
  *faces(wanted) {
    for (const { mesh, first, matrix } of this.pieces)
      for (const [at, face] of mesh.faces.entries())
        if (face.area && wanted(this.tags[first + at], first + at))
          yield {
            number: first + at,
            tag: this.tags[first + at],
            area: face.area,
            box: face.box.clone().applyMatrix4(matrix),
            spot: face.spot.clone().applyMatrix4(matrix),
            normal: face.normal.clone().transformDirection(matrix),
          };
  }

  dispose() {
    for (const object of [...this.surfaces.children, ...this.edges.children]) object.geometry.dispose();
    this.table.dispose();
  }
}

function instanced(mesh, index, pieces) {
  const geometry = new THREE.InstancedBufferGeometry().setIndex(index);
  for (const [name, attribute] of Object.entries(mesh.attributes)) geometry.setAttribute(name, attribute);
  const each = (size, values) => new THREE.InstancedBufferAttribute(new Float32Array(pieces.flatMap(values)), size);
  for (const row of [0, 1, 2]) geometry.setAttribute(`row${row}`, each(4, ({ rows }) => rows.slice(4 * row, 4 * row + 4)));
  geometry.setAttribute("first", each(1, ({ first }) => first));
  geometry.instanceCount = pieces.length;
  return geometry;
}
