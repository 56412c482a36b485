import { expect, onTestFinished, test } from 'vitest';
import { startEmbeddedBroker } from '../../../../tools/gateway/mqtt/embedded-broker.ts';
import { UserError } from '../../../../tools/user-error.ts';
import { listenTo } from '../../../support/mosquitto.ts';
import { bridgeTo, eventually } from '../rig.ts';
import { startUpdateRig } from '../update-rig.ts';

const HALL = 'hearthmesh/home/hall';

async function startHome(edit, overrides) {
  const rig = await startUpdateRig(edit, overrides);
  const broker = await startEmbeddedBroker(0);
  onTestFinished(() => broker.stop());
  const client = await listenTo(broker.url);
  const entity = () => client.json(`${HALL}/update`).at(-1).firmware;
  async function connect() {
    const seen = client.texts('hearthmesh/home/bridge/state').length;
    const bridge = bridgeTo(rig.gateway, { url: broker.url }, { updates: rig.updates });
    await eventually(() =>
      expect(client.texts('hearthmesh/home/bridge/state').slice(seen)).toContain('online'),
    );
    return bridge;
  }
  const bridge = await connect();
  const config = JSON.parse(
    client.messages.find(({ topic }) => /^homeassistant\/update\/.*_2\//.test(topic)).text,
  );
  async function install(payload = config.payload_install) {
    const seen = client.texts(`${HALL}/result`).length;
    await client.publish(config.command_topic, payload);
    await eventually(() => expect(client.texts(`${HALL}/result`)).toHaveLength(seen + 1));
    return client.json(`${HALL}/result`).at(-1);
  }
  return { rig, client, config, entity, install, bridge, connect };
}

test('Install updates one node and shows its progress, but no retained or outdated message does', async () => {
  const { rig, client, config, entity, install, bridge, connect } = await startHome();
  expect(config).toMatchObject({ state_topic: `${HALL}/update`, device_class: 'firmware' });
  expect(entity()).toEqual({
    installed_version: expect.stringMatching(/^build \w{6}$/),
    latest_version: config.payload_install,
    in_progress: false,
    update_percentage: null,
    release_summary: expect.stringContaining('differ'),
  });
  await bridge.stop();
  await client.publish(config.command_topic, config.payload_install, true);
  await connect();
  expect(await install(entity().installed_version)).toMatchObject({ status: 'failed', reason: 'refused' });
  expect(rig.updates.run).toBeUndefined();

  expect(await install()).toEqual({ _v: 1, command: 'update', status: 'confirmed' });
  await rig.untilEnded();
  await rig.runUntil(() => !rig.gateway.node(2).needsFlashing);
  expect(rig.stages()).toEqual({ 2: 'updated' });
  await eventually(() =>
    expect(entity()).toMatchObject({
      installed_version: config.payload_install,
      in_progress: false,
      release_summary: '',
    }),
  );
  expect(client.json(`${HALL}/update`)).toContainEqual({
    _v: 1,
    stage: 'trial',
    firmware: expect.objectContaining({ in_progress: true, update_percentage: 95 }),
  });
});

test('Install says why it cannot start, as text, and takes all nodes when the channel changes', async () => {
  const problems = ['<img src=x> is [broken](http://x)'];
  const reload = async () => {
    if (problems.length > 0) throw new UserError(problems.pop());
  };
  const { rig, entity, install } = await startHome({ frequency: 868.1 }, { reload });
  expect(entity().release_summary).toContain('Install updates every node');
  expect((await install()).error).toContain('<img');
  // The broker may let the result overtake a retained message.
  await eventually(() =>
    expect(entity()).toMatchObject({
      in_progress: false,
      release_summary: String.raw`Not started. \<img src=x\> is \[broken\](http\://x)`,
    }),
  );
  expect((await install()).status).toBe('confirmed');
  expect(Object.keys(rig.stages())).toEqual(['1', '2', '3']);
});
