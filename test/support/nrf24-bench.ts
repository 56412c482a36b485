import { Air } from '../../tools/sim/air/air.ts';
import { Antenna } from '../../tools/sim/air/antenna.ts';
import { Nrf24Model } from '../../hal/radios/nrf24l01/model.ts';
import { Scheduler } from '../../tools/sim/scheduler.ts';

/** Two nRF24L01+ models on the simulated air, which here also brings each packet's header. */
export function createNrf24Pair(rssiDbm = -70) {
  const scheduler = new Scheduler();
  const links = [
    { from: 1, to: 2, delivery: 1, rssiDbm },
    { from: 2, to: 1, delivery: 1, rssiDbm },
  ];
  const sent = [];
  const air = new Air(scheduler, {
    links,
    seed: 1,
    onTransmission: ({ sender, frame }) => sent.push([sender, ...frame]),
  });
  const wait = (micros) => scheduler.runUntil(scheduler.nowMicros + micros);
  const ends = [0, 1].map((index) => {
    const antenna = new Antenna(air, index + 1);
    const end = { antenna, edges: 0, header: undefined, isDeaf: false };
    const transmit = antenna.transmit.bind(antenna);
    const onReception = antenna.onReception.bind(antenna);
    antenna.transmit = (frame, done, header) => {
      end.header = header;
      transmit(frame, done);
    };
    antenna.onReception = (handler) =>
      onReception((reception) => end.isDeaf || handler({ ...reception, header: ends[1 - index].header }));
    const chip = new Nrf24Model({
      transceiver: antenna,
      nowMicros: () => scheduler.nowMicros,
      charge() {},
      onInterruptLine: (high) => high || end.edges++,
    });
    chip.attach();
    return Object.assign(end, {
      chip,
      read: (address) => chip.transfer([address, 0])[1],
      /** Transactions in hexadecimal, `+` and `-` for CE, and `.` for a millisecond. Gives the last answer. */
      play(script) {
        let answer;
        for (const step of script.split(' ')) {
          if (step === '.') wait(1000);
          else if (step === '+' || step === '-') chip.setEnableLine(step === '+');
          else answer = chip.transfer([...Buffer.from(step, 'hex')]);
        }
        return answer;
      },
    });
  });
  return { ends, sent, wait };
}
