import { coverLevel } from '../devices/cover/levels.ts';
import type { Logic } from '../firmware.ts';
import { log } from '../serial-line.ts';
import type { ScriptValue } from '../settings.ts';
import type { NodeScript, ScriptNode } from './own-code.ts';

/** Faster timers would leave the radio no time. */
const SHORTEST_INTERVAL_MS = 20;

/** Gives a user's script its node. Whatever the script throws is reported, and the node runs on. */
export const withScript =
  (script: NodeScript): Logic =>
  (node, sampler, outputs) => {
    const clock = node.hal.clock;

    /** By channel. */
    const lastCommands: number[] = [];

    function guard(action: () => void): void {
      try {
        action();
      } catch (error) {
        node.onError(error);
      }
    }

    function find(kind: ScriptValue['kind'], name: string): ScriptValue {
      const ofKind = node.settings.scriptValues!.filter((value) => value.kind === kind);
      const found = ofKind.find((value) => value.name === name);
      if (!found)
        throw new Error(
          'no ' + kind + ' "' + name + '", only: ' + ofKind.map((value) => value.name).join(', '),
        );
      return found;
    }

    const levelOf = (value: ScriptValue): number => sampler.deviceOn(value.channel).read()[0];

    function valueOf(value: ScriptValue): number | null {
      const whole = sampler.valueAt(value.channel, value.width);
      return isNaN(whole) ? null : whole * value.factor + value.offset;
    }

    /** From a timer, so that a listener that switches something never runs inside the switching. */
    function later(action: () => void): void {
      clock.after(0, () => guard(action));
    }

    function onChange(value: ScriptValue, listener: (level: number) => void): void {
      let last = levelOf(value);
      sampler.listen((device, isEvent) => {
        const level = sampler.valueAt(value.channel, 1);
        // Two presses are two events of the same value, and a reading between them is none.
        if (!isEvent || device.channel !== value.channel || (level === last && value.kind === 'output'))
          return;
        last = level;
        later(() => listener(level));
      });
    }

    const scriptNode: ScriptNode = {
      sensor(name) {
        const value = find('sensor', name);
        return {
          get: () => valueOf(value),
          onValue: (listener) =>
            sampler.listen((device) => device.tag === value.tag && later(() => listener(valueOf(value)))),
        };
      },
      input(name) {
        const value = find('input', name);
        return {
          get: () => !!levelOf(value),
          onChange: (listener) => onChange(value, (level) => listener(!!level)),
        };
      },
      output(name) {
        const value = find('output', name);
        return {
          get: () => levelOf(value),
          set(wanted) {
            const level = wanted === true ? value.onLevel! : Math.round(+wanted);
            if (!(level >= 0 && level <= value.highest!))
              throw new Error(name + ' takes 0 to ' + value.highest + ', not ' + wanted);
            const command = value.isPosition ? coverLevel(level) : level;
            const now = levelOf(value);
            const isSet = !value.isPosition && (level === now || (wanted === true && now > 0));
            // Saying the same again would undo a person's command, and `maxOn`.
            const isRepeat = command === lastCommands[value.channel] && !value.isMomentary;
            lastCommands[value.channel] = command;
            if (!isSet && !isRepeat) outputs!.setOwn(value.tag, command);
          },
          onChange: (listener) => onChange(value, listener),
        };
      },
      after(delayMs, callback) {
        const timer = node.alarm(delayMs, () => guard(callback), true);
        return () => clock.cancel(timer);
      },
      every(intervalMs, callback) {
        let dueMs = clock.now();
        let timer = 0;
        const plan = (): void => {
          dueMs = Math.max(dueMs + intervalMs, clock.now() + SHORTEST_INTERVAL_MS);
          timer = node.alarm(dueMs - clock.now(), run, true);
        };
        const run = (): void => {
          plan();
          guard(callback);
        };
        if (!(intervalMs > 0)) throw new Error('every() needs milliseconds, not ' + intervalMs);
        plan();
        return () => clock.cancel(timer);
      },
      now: clock.now,
      log: (text) => log(node.hal, '' + text),
    };
    guard(() => script(scriptNode));
  };
