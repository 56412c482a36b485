import { RAM_KEEPING_BOARDS } from '../../hal/boards/index.ts';
import { letsNodesSleep } from '../../protocols/index.ts';
import { formatCurrent, formatLife, mention, mentionAll } from '../network/figures.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { rssiForDelivery } from '../network/path-loss.ts';
import { platformOf } from '../network/pins.ts';
import { sensitivityDbm } from '../network/radio.ts';
import { expectedRoutes } from '../network/routes.ts';
import { totalMicroamps } from './charge.ts';
import type { NodeForecast } from './forecast.ts';

const SHORT_BATTERY_HOURS = 30 * 24;
const LEAKY_MICROAMPS = 100;
/** Links indoors and out wander by several dB as doors, people and weather move. */
const LEAST_SPARE_DB = 15;

const batteryRelaysOf = ({ route = [] }: Pick<NodeForecast, 'route'>): NetworkNode[] =>
  route.map(({ to }) => to).filter(({ role }) => role === 'battery');

/** The battery node whose move to mains leaves the fewest batteries relaying, `relay` not among them. */
function bestToPlugIn(network: Network, relay: NetworkNode, served: NodeForecast[]): NetworkNode {
  const near = new Set(
    served.flatMap(({ node }) =>
      network.simulation.links.filter(({ from }) => from === node.id).map(({ to }) => to),
    ),
  );
  const relaysLeft = (candidate: NetworkNode): number => {
    const nodes = network.nodes.map((node) =>
      node === candidate ? { ...node, role: 'fixed' as const } : node,
    );
    const left = new Set(
      [...expectedRoutes({ ...network, nodes }).values()].flatMap((route) =>
        batteryRelaysOf({ route }).map(({ id }) => id),
      ),
    );
    return left.has(relay.id) ? Infinity : left.size;
  };
  const candidates = [
    relay,
    ...network.nodes
      .filter((node) => node.role === 'battery' && node !== relay && near.has(node.id))
      .slice(0, 4),
  ];
  const left = candidates.map(relaysLeft);
  return candidates[left.indexOf(Math.min(...left))];
}

function relayWarnings(network: Network, forecasts: NodeForecast[]): string[] {
  return forecasts.flatMap(({ node }) => {
    const served = forecasts.filter((other) => other.route?.some(({ to }) => to === node));
    const warnings: string[] = [];
    if (node.role === 'battery' && served.length > 0) {
      const best = bestToPlugIn(network, node, served);
      warnings.push(
        `${mention(node)} must relay on its battery for ${mentionAll(served.map((each) => each.node))}. ` +
          `Put ${best === node ? 'it' : mention(best)} on mains to end that.`,
      );
    }
    return warnings;
  });
}

function lifeWarnings(network: Network, forecasts: NodeForecast[]): string[] {
  const batteries = forecasts.filter(({ charge }) => charge);
  const awake = batteries.filter(
    ({ node, batteryHours }) => !node.sleeps && batteryHours! < SHORT_BATTERY_HOURS,
  );
  const leaky = batteries.filter(
    ({ node }) => node.sleeps && node.profile.power.asleepMicroamps >= LEAKY_MICROAMPS,
  );
  const busy = batteries.filter(
    (each) => each.node.sleeps && !leaky.includes(each) && each.batteryHours! < SHORT_BATTERY_HOURS,
  );
  const who = (some: NodeForecast[]): string => mentionAll(some.map(({ node }) => node));
  const least = (some: NodeForecast[]): string =>
    formatLife(Math.min(...some.map(({ batteryHours }) => batteryHours!)));
  const warnings = leaky.map(
    ({ node, batteryHours }) =>
      `${mention(node)} lasts only ${formatLife(batteryHours!)}: a ${node.profile.title} is assumed to draw ` +
      `${formatCurrent(node.profile.power.asleepMicroamps)} asleep. Use a low-power board such as ${RAM_KEEPING_BOARDS[node.chip]}, or measure yours and set sleepCurrent.`,
  );
  if (awake.length > 0) {
    const current = formatCurrent(Math.max(...awake.map(({ charge }) => totalMicroamps(charge!))));
    const [cause, cure] = letsNodesSleep(network.protocol)
      ? ['"sleep: false" keeps them listening', 'Let them sleep, or plan to recharge them.']
      : [`${network.protocol} needs every node to listen all the time`, 'Only psr lets them sleep.'];
    warnings.push(
      `battery life is as short as ${least(awake)} (${who(awake)}), because ${cause}, at ${current}. ${cure}`,
    );
  }
  if (busy.length > 0)
    warnings.push(
      `battery life is as short as ${least(busy)} (${who(busy)}). Lengthen reportEvery, or fit larger batteries.`,
    );
  return warnings;
}

function wakePinWarning({ node, route, isRelay }: NodeForecast): string {
  const betterBoard = `the board ${RAM_KEEPING_BOARDS[node.chip]}`;
  if (platformOf(node.profile).refusesWakePins)
    return (
      `${mention(node)} cannot be woken by its input, because Espruino 2v29 refuses every wake-up pin of a ${node.profile.title}: ` +
      `a change is reported with the next reading and a button press is missed. Use ${betterBoard} or a classic ESP32, or add "sleep: false".`
    );
  return isRelay || route?.[0].to.sleeps
    ? `${mention(node)} must wake by its timer to meet a neighbour, so its input cannot wake it: a change is ` +
        `reported late and a button press is missed. Give it a powered next hop, put it on mains, or use ${betterBoard}.`
    : `${mention(node)} reports only when its input changes, because Espruino cannot wake an ESP32 by both ` +
        `a pin and a timer. For regular reports too, put it on mains or use ${betterBoard}.`;
}

function chargerWarnings({ nodes }: Network): string[] {
  return nodes
    .filter(
      ({ role, profile, chemistry }) => role === 'battery' && profile.hasCharger && chemistry !== 'li-ion',
    )
    .map(
      (node) =>
        `${mention(node)} charges its battery to 4.2 V whenever USB is plugged in, which a ${node.chemistry} battery cannot take. Disconnect it before each flash.`,
    );
}

function marginWarnings({ simulation, radio }: Network, forecasts: NodeForecast[]): string[] {
  const spareDb = (from: number, to: number): number =>
    (simulation.links.find((link) => link.from === from && link.to === to)?.rssiDbm ?? -Infinity) -
    sensitivityDbm(radio);
  // A link that is listed without a signal is given one from its delivery, which says nothing of a margin above this.
  const isKnown = (id: number): boolean =>
    simulation.links.some(
      (link) => link.from === id && link.rssiDbm !== rssiForDelivery(link.delivery, radio),
    );
  return forecasts.flatMap(({ node, route }) => {
    if (node.role !== 'battery' || !route || (!simulation.plan && !isKnown(node.id))) return [];
    const ways = forecasts.filter(
      (other) =>
        other.route?.every(({ to }) => to !== node) &&
        (other.node.role !== 'battery' || other.node === route[0].to),
    );
    const best = Math.max(
      ...ways.map(({ node: { id } }) => Math.min(spareDb(node.id, id), spareDb(id, node.id))),
    );
    return best < LEAST_SPARE_DB
      ? `${mention(node)} has only ${Math.round(best)} dB to spare on its best link. Fading of a few dB can cost it several times its forecast charge. Move it, or add a fixed node near it.`
      : [];
  });
}

export function batteryWarnings(network: Network, forecasts: NodeForecast[]): string[] {
  const relays = letsNodesSleep(network.protocol) ? relayWarnings(network, forecasts) : [];
  return [
    ...relays,
    ...lifeWarnings(network, forecasts),
    ...marginWarnings(network, forecasts),
    ...forecasts.filter(({ node }) => node.wiring.wakePin !== undefined).map(wakePinWarning),
    ...chargerWarnings(network),
  ];
}
