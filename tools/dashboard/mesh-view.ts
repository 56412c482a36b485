// Puts what the gateway and the simulation know into the page's terms.
import { DEVICE_TYPES } from '../../firmware/devices/index.ts';
import { forecast, type NodeForecast } from '../forecast/forecast.ts';
import type { Gateway, KeyedEntity, NodeView } from '../gateway/gateway.ts';
import { SUPPLY_KEY } from '../gateway/keys.ts';
import type { CommandResult } from '../host-link/commands.ts';
import { outcomeOf } from '../host-link/describe.ts';
import { formatLife } from '../network/figures.ts';
import type { Simulation } from '../sim/simulation.ts';
import { isFlashedByBluetooth } from './flasher.ts';
import {
  type EntityState,
  type NodeState,
  type PingState,
  type Setup,
  type Update,
  WIRE_VERSION,
} from './wire.ts';

function entityState({ key, name, kind, unit, device }: KeyedEntity, view: NodeView): EntityState {
  const command = Object.hasOwn(view.commands, key) ? view.commands[key] : undefined;
  const value = Object.hasOwn(view.values, key) ? view.values[key].value : undefined;
  const output = command && {
    status: command.status,
    wanted: command.value === 'toggle' ? Number(!value) : command.value,
    reason: command.reason && outcomeOf({ status: command.reason, cause: command.cause }),
  };
  return { key, name, kind, unit, states: DEVICE_TYPES[device.type].states, value, output };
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

export class MeshView {
  private readonly forecasts: Map<number, NodeForecast>;
  private readonly pings = new Map<number, PingState>();

  constructor(
    private readonly gateway: Gateway,
    private readonly simulation?: Simulation,
  ) {
    this.forecasts = new Map(forecast(gateway.network).map((each) => [each.node.id, each]));
  }

  setup(): Setup {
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
    const { coordinatorConnected, storageError } = this.gateway.status();
    return {
      nowMs: this.gateway.nowMs(),
      problem: storageError ?? (coordinatorConnected ? '' : 'The coordinator is not connected.'),
      nodes: this.gateway.nodes().map((view) => this.nodeState(view)),
    };
  }

  /** Shows a ping on every open page, until the next one to that node. */
  async followPing(node: number, result: Promise<CommandResult>): Promise<void> {
    const { gateway } = this;
    const sentAtMs = gateway.nowMs();
    this.pings.set(node, { status: 'pending' });
    try {
      const { status, relays } = await result;
      const path = [node, ...relays, gateway.network.coordinator];
      const tookMs = gateway.nowMs() - sentAtMs;
      this.pings.set(
        node,
        status === 'applied' ? { status: 'answered', path, tookMs } : { status: 'failed' },
      );
    } catch (error) {
      this.pings.delete(node);
      throw error;
    }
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
      available,
      needsFlashing: view.needsFlashing ?? undefined,
      needsMains: view.needsMains ?? undefined,
      failedBindings: view.failedBindings,
      lastSeenMs: view.lastSeenMs ?? undefined,
      entities: this.gateway.entities(id).map((entity) => entityState(entity, view)),
      diagnostics: role === 'coordinator' ? [] : [{ key: SUPPLY_KEY, name: 'supply', unit: 'V' }],
      supplyMillivolts: view.supplyMillivolts ?? undefined,
      batteryPercent: batteryPercent ?? undefined,
      batteryForecast:
        fullHours && batteryPercent !== null ? formatLife((fullHours * batteryPercent) / 100) : undefined,
      nextHop: health?.nextHop ?? undefined,
      linkPercent: health?.linkQuality ?? undefined,
      health: healthFacts(view),
      healthAtMs: health?.atMs,
      ping: this.pings.get(id),
      place: this.simulation?.placeOf(id) ?? places?.find((place) => place.id === id),
      isPowered: this.simulation?.board(id).isPowered,
    };
  }
}
