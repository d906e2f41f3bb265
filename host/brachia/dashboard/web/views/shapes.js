// The few solids that the 3D view is made of. Metres, with z up.

import { THREE } from "../../lib/three/index.js";

const BALL = new THREE.SphereGeometry(1, 24, 16);
const ROD = new THREE.CylinderGeometry(1, 1, 1, 24);
const CONE = new THREE.ConeGeometry(1, 1, 20);
const ALONG = new THREE.Vector3(0, 1, 0); // as three.js makes its cylinders

export const vector = (xyz) => new THREE.Vector3(...xyz);

export const paint = (color, opacity = 1) =>
  new THREE.MeshLambertMaterial({
    color,
    opacity,
    transparent: opacity < 1,
    depthWrite: opacity === 1,
  });

export function solid(group, geometry, material) {
  const mesh = new THREE.Mesh(geometry, material);
  group.add(mesh);
  return mesh;
}

export function ball(group, radius, material) {
  const mesh = solid(group, BALL, material);
  mesh.scale.setScalar(radius);
  return mesh;
}

/** A cylinder, as a function that lays it between two points. */
export function rod(group, radius, material, geometry = ROD) {
  const mesh = solid(group, geometry, material);
  return (from, to) => {
    const span = to.clone().sub(from);
    mesh.visible = span.length() > 1e-4;
    mesh.position.lerpVectors(from, to, 0.5);
    mesh.scale.set(radius, span.length() || 1, radius);
    mesh.quaternion.setFromUnitVectors(ALONG, span.normalize());
  };
}

/** A rod with round ends. */
export function limb(group, radius, material) {
  const lay = rod(group, radius, material);
  const ends = [ball(group, radius, material), ball(group, radius, material)];
  return (from, to) => {
    lay(from, to);
    ends[0].position.copy(from);
    ends[1].position.copy(to);
  };
}

export function arrow(group, radius, material) {
  const shaft = rod(group, radius, material);
  const head = rod(group, 2.6 * radius, material, CONE);
  return (from, to) => {
    const neck = to.clone().lerp(from, Math.min((6 * radius) / (from.distanceTo(to) || 1), 1));
    shaft(from, neck);
    head(neck, to);
  };
}
