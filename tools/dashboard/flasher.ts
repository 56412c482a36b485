// Offers the Bluetooth flashing page. That page is given the network key, so it is served as `hearthmesh flash`
// serves it: from an origin of its own, on loopback, to one browser tab.
import { z } from 'zod';
import { CounterLeads } from '../flash/counter-leads.ts';
import { loadKeysToFlash } from '../network/key-file.ts';
import type { Network, NetworkNode } from '../network/model.ts';
import { UserError } from '../user-error.ts';
import { WebServer } from '../web/server.ts';
import { bluetoothRoutes, loadBluetoothPage } from './bluetooth/routes.ts';
import type { FlashOffer } from './wire.ts';

const OPEN_FOR_MS = 30 * 60_000;

export const isFlashedByBluetooth = ({ profile }: NetworkNode): boolean =>
  !profile.usb && profile.platform !== 'linux';

export class Flasher {
  /** By node id. */
  private readonly offers = new Map<number, { server: Promise<WebServer>; timer: NodeJS.Timeout }>();

  /** Without a token any local user can use the dashboard, though only its owner may read the key file. */
  constructor(
    private readonly network: Network,
    private readonly networkPath: string,
    private readonly isCallerTrusted: boolean,
  ) {}

  async offer(body: unknown): Promise<FlashOffer> {
    const { node: id } = z.object({ node: z.int() }).parse(body);
    const node = this.network.nodes.find((each) => each.id === id);
    if (!node || !isFlashedByBluetooth(node))
      throw new UserError(`Node ${id} is not flashed over Bluetooth.`);
    const offer = this.offers.get(id) ?? {
      server: this.serve(node),
      timer: setTimeout(() => void this.withdraw(id), OPEN_FOR_MS).unref(),
    };
    this.offers.set(id, offer);
    offer.timer.refresh();
    try {
      const address = (await offer.server).invite();
      if (this.isCallerTrusted) return { address };
      console.error(`To flash node ${id} over Bluetooth, open ${address}`);
      return {};
    } catch (error) {
      await this.withdraw(id);
      throw error;
    }
  }

  async stop(): Promise<void> {
    await Promise.all([...this.offers.keys()].map((id) => this.withdraw(id)));
  }

  private async serve(node: NetworkNode): Promise<WebServer> {
    // Loaded late, so that a gateway that never flashes does not hold the compiler in memory.
    const { boardImage, withKeyGuard } = await import('../flash/image.ts');
    const networkKey = loadKeysToFlash(this.networkPath, console.error);
    const image = withKeyGuard(
      await boardImage(this.network, node, networkKey, new CounterLeads(this.networkPath)),
      networkKey,
    );
    const server = new WebServer({
      pages: { '/': await loadBluetoothPage() },
      routes: bluetoothRoutes(this.network, node, image, () => void this.withdraw(node.id)),
    });
    await server.start();
    return server;
  }

  private async withdraw(id: number): Promise<void> {
    const offer = this.offers.get(id);
    this.offers.delete(id);
    clearTimeout(offer?.timer);
    // A server that failed to start was reported to whoever asked for it.
    await (await offer?.server.catch(() => undefined))?.stop();
  }
}
