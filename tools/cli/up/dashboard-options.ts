import { BlockList, isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { type Command, InvalidArgumentError } from 'commander';
import { familyOf } from '../../web/request.ts';
import { portArgument } from './ports.ts';

export const DEFAULT_HTTP_PORT = 8080;

const HOST_NAME = /^[\w-]+(\.[\w-]+)*\.?$/;

export interface DashboardFlags {
  httpPort?: number;
  httpHost: string;
  allowHost?: string[];
  allowFrame?: string[];
  authProxy?: string;
}

function hostArgument(text: string, earlier: string[] = []): string[] {
  if (isIP(text)) return [...earlier, text];
  // A browser sends a name with other letters in its ASCII form.
  const name = /[/:?#\\]/.test(text) ? '' : domainToASCII(text);
  if (HOST_NAME.test(name)) return [...earlier, name];
  throw new InvalidArgumentError('Write one name, such as pi.fritz.box, with no scheme, port, path or *.');
}

function frameArgument(text: string, earlier: string[] = []): string[] {
  if (text === 'self') return [...earlier, text];
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && HOST_NAME.test(url.hostname) && url.href === `${url.origin}/`)
    return [...earlier, url.origin];
  throw new InvalidArgumentError(
    'Write self, or an origin with no path or *, such as http://homeassistant.local:8123.',
  );
}

function proxyArgument(text: string): string {
  if (!isIP(text)) throw new InvalidArgumentError("Write the proxy's IP address, such as 172.30.32.2.");
  const ownBrowser = new BlockList();
  ownBrowser.addAddress('127.0.0.1');
  ownBrowser.addAddress('::1', 'ipv6');
  if (!ownBrowser.check(text, familyOf(text))) return text;
  throw new InvalidArgumentError(
    'Any page in a browser on this computer comes from there too. For a proxy on loopback, use --allow-host.',
  );
}

export function addDashboardOptions(command: Command): Command {
  return command
    .option('--http-port <port>', `the dashboard's port (default: ${DEFAULT_HTTP_PORT})`, portArgument)
    .option('--http-host <address>', "the dashboard's address; any but loopback takes a token", '127.0.0.1')
    .option('--allow-host <name>', 'another name that the dashboard answers to; repeatable', hostArgument)
    .option(
      '--allow-frame <origin>',
      'a site that may show the dashboard in a frame, or self; repeatable',
      frameArgument,
    )
    .option(
      '--auth-proxy <address>',
      'a proxy that signs users in: requests from this address need no token',
      proxyArgument,
    );
}
