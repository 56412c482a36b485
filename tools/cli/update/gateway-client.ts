// The way from a command to the gateway that runs its network.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { defaultDataDir } from '../../gateway/database/store.ts';
import { checkName } from '../../gateway/updates/file-marks.ts';
import { REPORT_VERSION, type RequestState, type UpdateReport } from '../../gateway/updates/report.ts';
import type { Network } from '../../network/model.ts';
import { UserError } from '../../user-error.ts';
import { readAddress } from '../up/address-note.ts';
import { DEFAULT_HTTP_PORT } from '../up/dashboard-options.ts';
import { DATA_DIR_OPTION } from '../up/options.ts';

const ANSWER_WITHIN_MS = 30_000;
/** A gateway's server is away for a moment at each reload, as just after an edit. */
const RELOAD_MS = 2000;
const RETRY_MS = 250;

export interface GatewayFlags {
  gateway?: string;
  dataDir?: string;
}

export interface Answer extends UpdateReport {
  /** Absent if the gateway has restarted since it gave the ticket. */
  request?: RequestState;
}

/** It may be back in a moment. */
export class NoAnswer extends UserError {}

function addressArgument(text: string): string {
  const whole = text.includes('://') ? text : `http://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password)
    return url.origin + url.pathname.replace(/\/+$/, '');
  throw new InvalidArgumentError("Write the dashboard's address, such as http://pi.local:8080.");
}

export function addGatewayOptions(command: Command): Command {
  return command
    .option(
      '--gateway <address>',
      `the dashboard's address (default: as noted in the gateway's folder, or localhost:${DEFAULT_HTTP_PORT})`,
      addressArgument,
    )
    .option(...DATA_DIR_OPTION);
}

export class GatewayClient {
  readonly address: string;

  constructor(
    private readonly networkPath: string,
    private readonly network: Network,
    { gateway, dataDir = defaultDataDir(networkPath) }: GatewayFlags,
    private readonly signal: AbortSignal,
  ) {
    this.address = gateway ?? readAddress(dataDir) ?? `http://localhost:${DEFAULT_HTTP_PORT}`;
  }

  /** Throws unless a gateway of this network is there. */
  async report(ticket: string = '', patienceMs: number = RELOAD_MS): Promise<Answer> {
    const answer = await this.patiently(patienceMs, () =>
      this.call<Answer>('GET', `update${ticket && `?ticket=${ticket}`}`),
    );
    if (answer.version !== REPORT_VERSION || typeof answer.network !== 'string') throw this.strangerError();
    checkName(answer.network, this.network.name);
    return answer;
  }

  /** Nothing is asked of another network's gateway. A request that arrives twice does no harm. */
  async post<Result>(route: string, body: object = {}): Promise<Result> {
    await this.report();
    return this.patiently(RELOAD_MS, () => this.call('POST', route, body));
  }

  private async patiently<Result>(patienceMs: number, attempt: () => Promise<Result>): Promise<Result> {
    for (
      const untilMs = performance.now() + patienceMs;
      ;
      await sleep(RETRY_MS, 0, { signal: this.signal })
    ) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof NoAnswer) || performance.now() > untilMs) throw error;
      }
    }
  }

  private strangerError(): UserError {
    return new UserError(
      `What answers at ${this.address} is not a gateway of this release. Restart the gateway if you have upgraded, or give its address with --gateway.`,
    );
  }

  private async call<Result>(method: string, route: string, body?: object): Promise<Result> {
    const token = process.env.HEARTHMESH_TOKEN;
    if (token && !/^[!-~]+$/.test(token))
      throw new UserError('HEARTHMESH_TOKEN must be ASCII characters with no spaces.');
    let [status, text] = [0, ''];
    let cause: string | undefined;
    try {
      const response = await fetch(`${this.address}/api/${route}`, {
        method,
        headers: { ...(token && { Authorization: `Bearer ${token}` }) },
        body: JSON.stringify(body),
        redirect: 'manual',
        signal: AbortSignal.any([this.signal, AbortSignal.timeout(ANSWER_WITHIN_MS)]),
      });
      [status, text] = [response.status, await response.text()];
      // A proxy says so while the gateway restarts.
      if (status >= 502) cause = `status ${status}`;
    } catch (error) {
      this.signal.throwIfAborted();
      const failure = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      cause = typeof failure.code === 'string' ? failure.code : failure.message;
    }
    if (cause !== undefined)
      throw new NoAnswer(
        `No gateway answers at ${this.address} (${cause}). Start one with "hearthmesh up ${this.networkPath}", or give its address with --gateway.`,
      );
    if (status === 401)
      throw new UserError(
        `The gateway at ${this.address} ${token ? 'has another token' : 'needs its token'}. Put that in HEARTHMESH_TOKEN.`,
      );
    const answer = objectIn(text);
    if (answer && status === 200) return answer as Result;
    throw status !== 404 && typeof answer?.error === 'string'
      ? new UserError(printable(answer.error))
      : this.strangerError();
  }
}

/** Text from a board or a server must not steer the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, ' ');

function objectIn(text: string): { error?: unknown } | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return value && typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}
