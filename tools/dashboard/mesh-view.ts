// Puts what the gateway and the simulation know into the page's terms.
import { forecast, type NodeForecast } from '../forecast/forecast.ts';
import type { Gateway, KeyedEntity, NodeView } from '../gateway/gateway.ts';
import { SUPPLY_KEY } from '../gateway/keys.ts';
import type { UnlistedView } from '../gateway/node-state.ts';
import { firmwareOf } from '../gateway/updates/firmware.ts';
import type { UpdateService } from '../gateway/updates/service.ts';
import { formatLife } from '../network/figures.ts';
import type { Simulation } from '../sim/simulation.ts';
import { isFlashedByBluetooth } from './flasher.ts';
import type { NodeActions } from './node-actions.ts';
import type { OutputCommands } from './output-commands.ts';
import { firmwareState, rolloutOf } from './update-view.ts';
import { NO_COORDINATOR, warningsOf } from './warnings.ts';
import {
  type EntityState,
  type NodeState,
  type Setup,
  type UnlistedState,
  type Update,
  WIRE_VERSION,
} from './wire.ts';

function unlistedState({ id, lastSeenMs, values, health }: UnlistedView): UnlistedState {
  return {
    id,
    lastSeenMs: lastSeenMs ?? undefined,
    nextHop: health?.nextHop ?? undefined,
    linkPercent: health?.linkQuality ?? undefined,
    values: Object.fromEntries(Object.entries(values).map(([key, { value }]) => [key, value])),
  };
}

function healthFacts({ health, lostRecords, failedBindings }: NodeView): NodeState['health'] {
  if (!health) return [];
  return [
    ['Boots', `${health.boots}`],
    ['Last reset', health.resetCause],
    ['Retries', `${health.retries}`],
    ['Rejected frames', `${health.rejected}`],
    ['Dropped frames', `${health.drops}`],
    ['Lost readings', `${lostRecords}`],
    ['Failed bindings', `${failedBindings}`],
    ['Radio resets', `${health.radioResets}`],
    ['Errors', `${health.errors}`],
    ['Free memory', `${health.freeBlocks} blocks`],
  ];
}

const errorFacts = ({ lastError }: NodeView): NodeState['health'] =>
  lastError ? [['Last error', lastError.text]] : [];

export class MeshView {
  private readonly forecasts: Map<number, NodeForecast>;

  constructor(
    private readonly gateway: Gateway,
    private readonly outputs: OutputCommands,
    private readonly actions: NodeActions,
    private readonly simulation?: Simulation,
    private readonly updates?: UpdateService,
  ) {
    this.forecasts = new Map(forecast(gateway.network).map((each) => [each.node.id, each]));
  }

  setup(): Omit<Setup, 'happenings'> {
    const {
      name,
      protocol,
      nodes,
      simulation: { plan },
    } = this.gateway.network;
    return {
      version: WIRE_VERSION,
      name,
      protocol,
      isVirtual: this.simulation !== undefined,
      plan: plan && { places: plan.places, walls: plan.building.walls },
      bluetoothNodes: nodes.filter(isFlashedByBluetooth).map(({ id }) => id),
    };
  }

  update(): Update {
    const status = this.gateway.status();
    return {
      nowMs: this.gateway.nowMs(),
      problem: status.storageError ?? (status.coordinatorConnected ? '' : NO_COORDINATOR),
      warnings: warningsOf(status),
      nodes: this.gateway.nodes().map((view) => this.nodeState(view)),
      unlisted: this.gateway.unlistedNodes().map(unlistedState),
      rollout: this.updates && rolloutOf(this.updates.report()),
    };
  }

  private entityState({ key, name, kind, unit, words, device }: KeyedEntity, view: NodeView): EntityState {
    const value = Object.hasOwn(view.values, key) ? view.values[key].value : undefined;
    const output = this.outputs.stateOf(view, key);
    return { key, name, kind, unit, states: words, highest: device.options.highest, value, output };
  }

  private nodeState(view: NodeView): NodeState {
    const { id, name, role, sleeps, available, health, batteryPercent } = view;
    const fullHours = this.forecasts.get(id)?.batteryHours;
    const places = this.gateway.network.simulation.plan?.places;
    return {
      id,
      name,
      role,
      sleeps,
      reportEveryMs: view.reportEveryMs,
      available,
      needsFlashing: view.needsFlashing ?? undefined,
      firmware: this.updates && firmwareState(firmwareOf(this.gateway, this.updates, id)),
      needsMains: view.needsMains ?? undefined,
      failedBindings: view.failedBindings,
      lastSeenMs: view.lastSeenMs ?? undefined,
      entities: this.gateway.entities(id).map((entity) => this.entityState(entity, view)),
      diagnostics: role === 'coordinator' ? [] : [{ key: SUPPLY_KEY, name: 'supply', unit: 'V' }],
      supplyMillivolts: view.supplyMillivolts ?? undefined,
      batteryPercent: batteryPercent ?? undefined,
      batteryForecast:
        fullHours && batteryPercent !== null ? formatLife((fullHours * batteryPercent) / 100) : undefined,
      nextHop: health?.nextHop ?? undefined,
      linkPercent: health?.linkQuality ?? undefined,
      health: [...errorFacts(view), ...healthFacts(view)],
      healthAtMs: health?.atMs,
      ping: this.actions.pingOf(id),
      actions: this.actions.statesOf(id),
      place: this.simulation?.placeOf(id) ?? places?.find((place) => place.id === id),
      // A node that was added to the file while it runs has no virtual board.
      isPowered: this.simulation?.hasBoard(id) ? this.simulation.board(id).isPowered : undefined,
    };
  }
}
