import type { Command } from 'commander';
import { portArgument } from './ports.ts';

export const DEFAULT_HTTP_PORT = 8080;

export interface DashboardFlags {
  httpPort?: number;
  httpHost: string;
}

export function addDashboardOptions(command: Command): Command {
  return command
    .option('--http-port <port>', `the dashboard's port (default: ${DEFAULT_HTTP_PORT})`, portArgument)
    .option('--http-host <address>', "the dashboard's address; any but loopback takes a token", '127.0.0.1');
}
