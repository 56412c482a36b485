import { expect, test } from 'vitest';
import { planLayout, treeLayout } from '../../../tools/dashboard/browser/layout.ts';

const places = [
  { position: [1, 1], floor: 0 },
  { position: [8, 2], floor: 1 },
  { position: [104, 7], floor: 0 },
];
const nodes = places.map((place, index) => ({ id: index + 1, place }));

test.each([360, 900])('at %i pixels, a node dropped where it stands keeps its position', (width) => {
  const { points, toMetres } = planLayout({ places, walls: [{ from: [6, -50], to: [6, 9] }] }, nodes, [
    width,
    500,
  ]);
  for (const { id, place } of nodes)
    expect(toMetres(points.get(id), place.floor)).toEqual(place.position.map((at) => expect.closeTo(at)));
});

test('a plan of one point has room for nodes without a position', () => {
  const { points, floors } = planLayout(
    { places: [places[0]], walls: [] },
    [nodes[0], { id: 2 }],
    [900, 400],
  );
  expect(floors.map(({ title }) => title)).toEqual(['Ground floor', 'No position']);
  expect([...points.values()].flat().every(Number.isFinite)).toBe(true);
  expect(points.get(1)).not.toEqual(points.get(2));
});

test('reports that form a loop stand apart from the tree', () => {
  const reported = [
    { id: 1, role: 'coordinator' },
    { id: 2, nextHop: 1 },
    { id: 3, nextHop: 4 },
    { id: 4, nextHop: 3 },
  ];
  const { points } = treeLayout(new Map(reported.map((node) => [node.id, node])), [600, 400]);
  expect(reported.map(({ id }) => points.get(id)[0])).toEqual([100, 300, 500, 500]);
});

const PANELS = [[[340, 420]], [[860, 330]]];
const isInside = (point, size) => point.every((at, axis) => at > 0 && at < size[axis]);

test.each(PANELS)('seven floors fit in %j, and a dropped node keeps its position', (size) => {
  const tower = Array.from({ length: 7 }, (_, floor) => ({ position: [floor, floor % 3], floor }));
  const placed = tower.map((place, id) => ({ id, place }));
  const { points, toMetres } = planLayout({ places: tower, walls: [] }, placed, size);
  for (const { id, place } of placed) {
    expect(isInside(points.get(id), size)).toBe(true);
    expect(toMetres(points.get(id), place.floor)).toEqual(place.position.map((at) => expect.closeTo(at)));
  }
});

test.each(PANELS)('the routes of 250 nodes fit in %j, with none on top of another', (size) => {
  const reported = Array.from({ length: 250 }, (_, index) =>
    index ? { id: index + 1, nextHop: Math.ceil(index / 40) } : { id: 1, role: 'coordinator' },
  );
  const points = [...treeLayout(new Map(reported.map((node) => [node.id, node])), size).points.values()];
  expect(points.filter((point) => isInside(point, size))).toHaveLength(250);
  const gaps = points.flatMap(([x, y], index) =>
    points.slice(0, index).map(([a, b]) => Math.hypot(x - a, y - b)),
  );
  expect(gaps.reduce((a, b) => Math.min(a, b))).toBeGreaterThan(12);
});
