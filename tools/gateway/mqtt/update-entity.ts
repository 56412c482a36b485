// Home Assistant's `update` entity of each node: its state, and what Install does.
import { quote } from '../../network/text/problems.ts';
import { UserError } from '../../user-error.ts';
import type { Gateway } from '../gateway.ts';
import { type Firmware, firmwareOf, latestVersion } from '../updates/firmware.ts';
import { type RequestState, timeLeftText } from '../updates/report.ts';
import type { UpdateService } from '../updates/service.ts';
import type { BrokerConnection } from './connection.ts';
import { versioned } from './payloads.ts';
import { updateTopic } from './topics.ts';

const LONGEST_SUMMARY = 255;
const MOVE_NOTICE = 'The key, channel or protocol has changed, so Install updates every node together.';

/** Home Assistant shows the summary as Markdown, and a board's text must stay text. */
const asMarkdown = (text: string): string =>
  text
    .replace(/\p{Cc}/gu, ' ')
    .replace(/[\\`*_[\]<>&~]|:(?=\/\/)/g, '\\$&')
    .slice(0, LONGEST_SUMMARY)
    .replace(/\p{Cs}/gu, '');

export class UpdateEntities {
  private readonly lastTexts = new Map<number, string>();
  /** Install has been pressed, and the update is yet to start. */
  private readonly preparing = new Set<number>();
  /** Why it did not. Home Assistant reads no result, so this goes in the summary. */
  private readonly refusals = new Map<number, string>();

  constructor(
    private readonly gateway: Gateway,
    private readonly updates: UpdateService,
    private readonly connection: BrokerConnection,
  ) {}

  start(): void {
    const publishAll = (): void => this.gateway.network.nodes.forEach(({ id }) => this.publish(id));
    const publishAgain = (): void => {
      this.lastTexts.clear();
      publishAll();
    };
    this.connection.on('connect', publishAgain);
    this.updates.on('change', publishAll);
    this.gateway.on('node', (id) => this.publish(id));
    this.gateway.on('network', () => {
      this.refusals.clear();
      publishAgain();
    });
  }

  /** The message names the version that was on offer, so that an old one cannot install a later edit. */
  async install(id: number, version: string): Promise<RequestState> {
    const check = (): void => {
      const latest = latestVersion(this.gateway, id);
      if (version.trim() !== latest)
        throw new UserError(
          `The network file now builds ${quote(latest)}, not ${quote(version)}. Install that.`,
        );
    };
    const { outcome } = this.updates.install(id, check);
    this.refusals.delete(id);
    this.preparing.add(id);
    this.publish(id);
    const state = await outcome;
    this.preparing.delete(id);
    if (state.status === 'refused') this.refusals.set(id, state.error);
    this.publish(id);
    return state;
  }

  private summaryOf(id: number, { installed, latest, obstacle, progress }: Firmware): string {
    const { run } = this.updates;
    const { isMoveDue } = this.updates.outlook();
    if (progress && progress.stage !== 'failed')
      return `It ${progress.text}. The whole update: ${timeLeftText(run!.leftMs)}.`;
    if (installed === latest) this.refusals.delete(id);
    if (this.refusals.has(id)) return `Not started. ${this.refusals.get(id)}`;
    if (installed === latest) return '';
    const need = this.gateway.node(id).needsFlashing;
    const failure =
      progress && ((progress.failure === 'calledOff' && run!.problem) || `It ${progress.text}.`);
    return (
      obstacle ?? [isMoveDue && MOVE_NOTICE, failure || (need && `Why: ${need}.`)].filter(Boolean).join(' ')
    );
  }

  private publish(id: number): void {
    const { gateway, connection } = this;
    if (!connection.isConnected || !gateway.lists(id)) return;
    const firmware = firmwareOf(gateway, this.updates, id);
    const { installed, latest, progress } = firmware;
    const isUnderWay = !!progress && progress.stage !== 'failed';
    // Home Assistant refuses any other field in what it reads, and a version that is null.
    const entity = {
      installed_version: installed,
      latest_version: latest,
      in_progress: isUnderWay || this.preparing.has(id),
      update_percentage: isUnderWay ? progress.percent : null,
      release_summary: asMarkdown(this.summaryOf(id, firmware)),
    };
    const text = JSON.stringify(versioned({ firmware: entity, stage: progress?.stage ?? null }));
    if (this.lastTexts.get(id) === text) return;
    this.lastTexts.set(id, text);
    void connection.publish(updateTopic(gateway.network, id), text, true);
  }
}
