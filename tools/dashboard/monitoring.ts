// /health and /metrics.
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { Gateway, GatewayStatus, NodeView } from '../gateway/gateway.ts';
import { RawAnswer, type Route } from '../web/app.ts';

type Figure<Source> = [
  name: string,
  help: string,
  read: (source: Source) => number | boolean | null | undefined,
];

const thousandth = (value: number | null): number | null => value && value / 1000;
const hundredth = (value?: number | null): number | null | undefined => value && value / 100;

const GATEWAY_GAUGES: Figure<GatewayStatus>[] = [
  ['coordinator_connected', '1 while the coordinator answers.', (status) => status.coordinatorConnected],
  ['broker_connected', '1 while the MQTT broker is connected.', (status) => status.brokerConnected],
  ['broker_ok', '0 while the broker refuses a topic.', (status) => status.brokerError === null],
  ['clock_ok', '0 while the system clock is in doubt.', (status) => status.clockWarning === null],
  ['storage_ok', '0 while the database cannot be written.', (status) => status.storageError === null],
  ['unpublished_records', 'Records that the broker has yet to acknowledge.', (status) => status.unpublished],
];

const GATEWAY_COUNTERS: [name: string, help: string, key: keyof GatewayStatus['counters']][] = [
  ['records_total', 'Records stored.', 'records'],
  ['late_records_total', 'Records that came after a newer one.', 'late'],
  ['repeated_records_total', 'Records that came again, and were not stored again.', 'repeats'],
  ['lost_records_total', "Records that overflowed a node's buffer.", 'lost'],
  ['never_published_records_total', 'Records that were stored but given up for MQTT.', 'neverPublished'],
  ['commands_confirmed_total', 'Commands that a node confirmed.', 'commandsConfirmed'],
  ['commands_failed_total', 'Commands that were refused or not answered.', 'commandsFailed'],
];

// A node's own counts wrap and restart, so they are gauges.
const NODE_GAUGES: Figure<NodeView>[] = [
  ['available', '1 while the node reports on time.', (node) => node.available],
  ['last_seen_timestamp_seconds', 'When it was last heard.', (node) => thousandth(node.lastSeenMs)],
  ['supply_volts', 'Its supply voltage.', (node) => thousandth(node.supplyMillivolts)],
  ['battery_ratio', 'The charge left, from 0 to 1.', (node) => hundredth(node.batteryPercent)],
  [
    'link_quality_ratio',
    'The share of frames that its next hop acknowledges.',
    (node) => hundredth(node.health?.linkQuality),
  ],
  ['next_hop', 'The id of its next hop.', (node) => node.health?.nextHop],
  ['boots', 'Its boots, modulo 256.', (node) => node.health?.boots],
  ['retries', 'Its retries since boot, modulo 65536.', (node) => node.health?.retries],
  ['errors', 'Its errors since boot, modulo 256.', (node) => node.health?.errors],
  ['free_blocks', 'Its free variable blocks.', (node) => node.health?.freeBlocks],
];

/** Made anew for each scrape, so that a figure that is no longer known leaves no stale sample. */
function snapshot(gateway: Gateway): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `hearthmesh_${name}`, help, labelNames, registers });
  const status = gateway.status();
  const nodes = gateway.nodes();

  for (const [name, help, read] of GATEWAY_GAUGES) gauge(name, help).set(Number(read(status)));
  for (const [name, help, key] of GATEWAY_COUNTERS)
    new Counter({ name: `hearthmesh_${name}`, help, registers }).inc(status.counters[key]);
  for (const [name, help, read] of NODE_GAUGES) {
    const metric = gauge(`node_${name}`, help, ['id', 'node']);
    for (const node of nodes) {
      const value = read(node) ?? null;
      if (value !== null) metric.set({ id: node.id, node: node.name }, Number(value));
    }
  }
  const values = gauge('value', "An entity's last value, in its unit.", ['id', 'node', 'key', 'unit']);
  for (const { id, name, values: latest } of nodes)
    for (const { key, unit = '' } of gateway.entities(id)) {
      const value = latest[key]?.value;
      if (typeof value === 'number') values.set({ id, node: name, key, unit }, value);
    }
  return registry;
}

function health(gateway: Gateway): RawAnswer {
  const status = gateway.status();
  const { coordinatorConnected, brokerConnected, storageError, unpublished } = status;
  const { brokerError, storageWarning, clockWarning } = status;
  const isWell = brokerConnected && !(brokerError ?? storageWarning ?? clockWarning);
  const nodes = gateway.nodes();
  // Without the broker nothing is lost, and a restart would not help.
  const isRecording = coordinatorConnected && storageError === null;
  const body = {
    version: 1,
    status: !isRecording ? 'failing' : isWell ? 'ok' : 'degraded',
    coordinatorConnected,
    brokerConnected,
    brokerError,
    storageError,
    storageWarning,
    clockWarning,
    unpublished,
    nodes: nodes.length,
    nodesAvailable: nodes.filter(({ available }) => available).length,
  };
  return new RawAnswer('application/json', JSON.stringify(body), isRecording ? 200 : 503);
}

export function monitoringRoutes(gateway: Gateway): Record<string, Route> {
  const ofProcess = new Registry();
  collectDefaultMetrics({ register: ofProcess, eventLoopMonitoringPrecision: 100 });
  return {
    'GET /health': () => health(gateway),
    'GET /metrics': async () =>
      new RawAnswer(
        'text/plain; version=0.0.4',
        await Registry.merge([snapshot(gateway), ofProcess]).metrics(),
      ),
  };
}
