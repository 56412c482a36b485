import type { NodeScript } from 'hearthmesh';

/** In per cent of humidity, above what is usual for the room. */
const STARTS_AT = 10;
const STOPS_AT = 4;
/** The usual level follows the air over about this many measurements, which is an hour. */
const USUAL_OVER = 360;
const BOOST_MS = 10 * 60_000;

/** Runs the fan while a shower has the air damper than usual, whatever the weather, and for a while after a press. */
const showerFan: NodeScript<{ sensors: 'air.humidity'; inputs: 'button'; outputs: 'fan' }> = (node) => {
  const fan = node.output('fan');
  let usual: number | undefined;
  let isDamp = false;
  let boostUntilMs = 0;

  const decide = (): void => fan.set(isDamp || node.now() < boostUntilMs);

  node.sensor('air.humidity').onValue((percent) => {
    if (percent === null) isDamp = false;
    else {
      usual = usual === undefined ? percent : usual + (percent - usual) / USUAL_OVER;
      isDamp = percent > usual + (isDamp ? STOPS_AT : STARTS_AT);
    }
    decide();
  });
  node.input('button').onChange(() => {
    boostUntilMs = node.now() + BOOST_MS;
    decide();
  });
};

export default showerFan;
