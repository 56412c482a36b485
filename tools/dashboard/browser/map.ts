// The live map: drawing, zooming, and moving virtual nodes by pointer or arrow keys.
import { drag, type D3DragEvent } from 'd3-drag';
import { select as selectElement } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import { html, nothing, render, svg, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type { NodeState, Point } from '../wire.ts';
import { post } from './api.ts';
import { concernsOf } from './attention.ts';
import { glyph, legend } from './glyphs.ts';
import { type Label, placeLabels, type Title } from './labels.ts';
import { type Layout, planLayout, treeLayout } from './layout.ts';
import { isUp, relaysOnBattery, routeOf } from './routes.ts';
import { allNodes, changed, nameOf, select, state } from './store.ts';
import { linkQuality, ROLE_NAMES, statusOf } from './wording.ts';

const ZOOM_STEP = 1.6;
const KEY_STEP_PX = 16;
/** A pointer that strays less than this has clicked. */
const CLICK_PX = 5;
/** With less room than this square for each node, the symbols shrink. */
const FULL_SIZE_ROOM_PX = 62;
const SMALLEST_SCALE = 0.4;
const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

interface Grip {
  id: number;
  x: number;
  y: number;
}

const canvas = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
const surface = selectElement<SVGSVGElement, unknown>(canvas);
let prefersPlan = true;
let isEnlarged = false;
/** Of the symbols. */
let scale = 1;
let view = zoomIdentity;
let layout: Layout;
let dragged: { id: number; pixel: Point } | undefined;

const pixelOf = (id: number): Point =>
  dragged?.id === id ? dragged.pixel : view.apply(layout.points.get(id)!);
const canMove = (node?: NodeState): boolean => !!(state.setup?.isVirtual && layout.toMetres && node?.place);

/** It keeps its size and its name in any crowd. */
const isVital = ({ id, role }: NodeState): boolean => role === 'coordinator' || id === state.selected;

function moveTo(node: NodeState, pixel: Point): void {
  const metres = layout.toMetres!(view.invert(pixel), node.place!.floor);
  const position = metres.map((value) => Number(value.toFixed(2))) as Point;
  // Without this it would jump back until the stream catches up.
  node.place = { ...node.place!, position };
  changed();
  void post('move', { node: node.id, position });
}

const dragging = drag<SVGSVGElement, unknown, Grip | undefined>()
  .container(canvas)
  .clickDistance(CLICK_PX)
  .subject(({ sourceEvent }: D3DragEvent<SVGSVGElement, unknown, unknown>) => {
    const id = Number((sourceEvent.target as Element).closest('[data-node]')?.getAttribute('data-node'));
    return canMove(state.nodes.get(id)) ? { id, x: pixelOf(id)[0], y: pixelOf(id)[1] } : undefined;
  })
  .on('drag', ({ subject, x, y }: D3DragEvent<SVGSVGElement, unknown, Grip>) => {
    if (dragged || Math.hypot(x - subject.x, y - subject.y) > CLICK_PX)
      dragged = { id: subject.id, pixel: [x, y] };
    changed();
  })
  .on('end', () => {
    const node = state.nodes.get(dragged?.id ?? 0);
    if (dragged && node) moveTo(node, dragged.pixel);
    dragged = undefined;
  });

const zooming = zoom<SVGSVGElement, unknown>()
  .scaleExtent([1, 8])
  // The wheel and one finger go on scrolling the page.
  .filter((event: Event) => {
    if (event instanceof WheelEvent) return event.ctrlKey;
    return view.k > 1 || ('touches' in event && (event as TouchEvent).touches.length > 1);
  })
  .on('zoom', ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) => {
    view = transform;
    changed();
  });

surface.attr('role', 'group').attr('aria-label', 'Map of the mesh').call(dragging).call(zooming);
new ResizeObserver(changed).observe(canvas);

function onKey(event: KeyboardEvent, node: NodeState): void {
  const arrow = ARROWS[event.key];
  const [x, y] = pixelOf(node.id);
  if (event.key === 'Enter' || event.key === ' ') select(node.id);
  else if (arrow && canMove(node)) moveTo(node, [x + arrow[0] * KEY_STEP_PX, y + arrow[1] * KEY_STEP_PX]);
  else return;
  event.preventDefault();
}

function floorTitles(): Title[] {
  return layout.floors.map(({ title, from, to }) => ({
    text: title,
    end: [view.applyX(to[0]) - 8, view.applyY(from[1]) + 10],
  }));
}

function drawFloors(): TemplateResult {
  return svg`${layout.floors.map(({ from, to }) => {
    const [[left, top], [right, bottom]] = [view.apply(from), view.apply(to)];
    return svg`<rect class="floor" x=${left} y=${top} width=${right - left} height=${bottom - top} rx="8" />`;
  })}${floorTitles().map(({ text, end }) => svg`<text class="floor-title" x=${end[0]} y=${end[1]}>${text}</text>`)}
  ${layout.walls.map(([from, to]) => svg`<path class="wall" d="M${view.apply(from).join()}L${view.apply(to).join()}" />`)}`;
}

function drawLink(node: NodeState, isOnRoute: boolean): TemplateResult | typeof nothing {
  const next = state.nodes.get(node.nextHop ?? 0);
  if (!next || node.isPowered === false) return nothing;
  const [[x1, y1], [x2, y2]] = [pixelOf(node.id), pixelOf(next.id)];
  const quality = linkQuality(node);
  const grade = (isUp(node) && isUp(next) && quality?.grade) || 'stale';
  const path = `M${x1},${y1}L${x2},${y2}`;
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  return svg`<g class=${scale < 1 && !isOnRoute ? 'faint' : ''} data-from=${node.id} data-to=${next.id}>
    <title>${node.name} → ${next.name}${quality ? `: ${quality.percent} %` : ''}</title>
    ${isOnRoute ? svg`<path class="route" d=${path} />` : nothing}
    <path class="link ${grade}" d=${path} />
    <path class="arrow ${grade}" d="M-4-4 5 0-4 4Z" transform="translate(${(x1 + x2) / 2},${(y1 + y2) / 2}) rotate(${degrees}) scale(${scale})" />
  </g>`;
}

function drawNode(node: NodeState, label?: Label): TemplateResult {
  const isBatteryRelay = relaysOnBattery(node, state.nodes);
  const description = [
    node.name,
    ROLE_NAMES[node.role],
    statusOf(node),
    isBatteryRelay && 'relays on battery',
    node.nextHop && `next hop ${nameOf(node.nextHop)}`,
  ]
    .filter(Boolean)
    .join(', ');
  return svg`<g class="node ${isUp(node) ? '' : 'down'} ${canMove(node) ? 'movable' : ''}" data-node=${node.id}
      transform="translate(${pixelOf(node.id).join()})" tabindex="0" role="button" aria-label=${description}
      aria-pressed=${node.id === state.selected} @click=${() => select(node.id)}
      @keydown=${(event: KeyboardEvent) => onKey(event, node)}>
    <title>${description}</title>
    <g transform="scale(${isVital(node) ? 1 : scale})">
      <circle class="halo" r="18" />${glyph(node.role, isBatteryRelay)}
      ${node.isPowered === false ? svg`<path class="cross" d="M-5-5 5 5M5-5-5 5" />` : nothing}
    </g>
    ${label ? svg`<text x=${label.offset[0]} y=${label.offset[1]}>${label.text}</text>` : nothing}
  </g>`;
}

function drawMesh(): void {
  const size: Point = [canvas.clientWidth, canvas.clientHeight];
  if (size.includes(0)) return;
  // The last is drawn on top.
  const nodes = allNodes().sort(
    (a, b) => Number(a.role === 'coordinator') - Number(b.role === 'coordinator'),
  );
  const plan = prefersPlan && state.setup?.plan;
  layout = plan ? planLayout(plan, nodes, size) : treeLayout(state.nodes, size);
  zooming.translateExtent([[0, 0], size]);
  const roomPx = view.k * Math.sqrt((size[0] * size[1]) / nodes.length);
  scale = Math.min(1, Math.max(SMALLEST_SCALE, roomPx / FULL_SIZE_ROOM_PX));
  const selected = state.nodes.get(state.selected ?? 0);
  const route = selected ? routeOf(selected, state.nodes) : [];
  const labels = placeLabels(
    nodes.map((node) => ({
      id: node.id,
      name: node.name,
      point: pixelOf(node.id),
      isVital: isVital(node),
      isNotable: concernsOf(node).length > 0,
    })),
    size,
    scale,
    floorTitles(),
  );
  render(
    svg`${drawFloors()}${nodes.map((node) => drawLink(node, route.includes(node)))}
      ${repeat(
        nodes,
        ({ id }) => id,
        (node) => drawNode(node, labels.get(node.id)),
      )}`,
    canvas,
  );
}

function viewButton(title: string, isPlan: boolean): TemplateResult {
  const choose = (): void => {
    prefersPlan = isPlan;
    surface.call(zooming.transform, zoomIdentity);
  };
  return html`<button aria-pressed=${prefersPlan === isPlan} @click=${choose}>${title}</button>`;
}

function hint(): string {
  if (!state.setup?.plan || !prefersPlan) return 'Routes as the nodes last reported them.';
  return `Not to scale.${state.setup.isVirtual ? ' Drag a node, or select it and cut its power.' : ''}`;
}

export function mapView(): TemplateResult {
  drawMesh();
  const resize = (): void => {
    isEnlarged = !isEnlarged;
    surface.call(zooming.transform, zoomIdentity);
  };
  return html`<section class="card map ${isEnlarged ? 'enlarged' : ''}" aria-label="Map">
    <div class="toolbar">
      ${state.setup?.plan ? html`<div class="segments">${viewButton('Floor plan', true)}${viewButton('Routes', false)}</div>` : nothing}
      <p class="muted hint">${hint()}</p>
      <div class="segments">
        <button class="enlarge" aria-pressed=${isEnlarged} @click=${resize}>Enlarge</button>
        <button aria-label="Zoom out" @click=${() => surface.call(zooming.scaleBy, 1 / ZOOM_STEP)}>−</button>
        <button aria-label="Zoom in" @click=${() => surface.call(zooming.scaleBy, ZOOM_STEP)}>+</button>
      </div>
    </div>
    ${canvas} ${legend()}
  </section>`;
}
