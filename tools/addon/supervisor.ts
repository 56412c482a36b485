// Asks Home Assistant's Supervisor for the MQTT broker that another add-on provides.
import { z } from 'zod';
import { UserError } from '../user-error.ts';

const ANSWER_WITHIN_MS = 30_000;

const answerSchema = z.object({
  message: z.string().nullish(),
  data: z
    .object({
      host: z.string(),
      port: z.int(),
      ssl: z.boolean().optional(),
      username: z.string().optional(),
      password: z.string().optional(),
    })
    .optional()
    .catch(undefined),
});

export interface Broker {
  url: string;
  username?: string;
  password?: string;
}

export async function providedBroker(supervisorUrl: string, token: string): Promise<Broker> {
  const response = await fetch(`${supervisorUrl}/services/mqtt`, {
    headers: { Authorization: `Bearer ${token}` },
    signal: AbortSignal.timeout(ANSWER_WITHIN_MS),
  }).catch(() => {
    throw new UserError('The Supervisor does not answer, so the MQTT broker is not known.');
  });
  const answer = answerSchema.safeParse(await response.json().catch(() => undefined)).data;
  if (!response.ok || !answer?.data)
    throw new UserError(
      `The Supervisor names no MQTT broker (${answer?.message ?? `status ${response.status}`}). ` +
        'Start the Mosquitto broker add-on, or set the option mqtt_url.',
    );
  const { host, port, ssl, username, password } = answer.data;
  return { url: `${ssl ? 'mqtts' : 'mqtt'}://${host}:${port}`, username, password };
}
